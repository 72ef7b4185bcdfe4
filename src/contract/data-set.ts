import type { PrimitiveName } from './data-type.js';

/** The value of `t.dataSet`. */
export interface DataSet {
  name: string;
  namespace?: string;
  tables: DataTable[];
}

/** The value of `t.dataTable`, and a table of a `DataSet`. */
export interface DataTable {
  name: string;
  /** Of a lone table. The tables of a `DataSet` are in its namespace. */
  namespace?: string;
  columns: DataColumn[];
  /** The names of the key's columns. */
  primaryKey?: string[];
  rows: DataRow[];
}

/** The name in `t` of the descriptor of a column's cells. */
export type DataColumnType = Exclude<PrimitiveName, 'qname' | 'dateTimeText' | 'dateOnly' | 'timeOnly'>;

/** A column of a `DataTable`. */
export interface DataColumn {
  name: string;
  type: DataColumnType;
  /** Default: true. */
  allowNull?: boolean;
  /** Of a string. */
  maxLength?: number;
}

/** A row: its cells by column name, where `null` is DBNull. */
export interface DataRow {
  [column: string]: unknown;
  /** Default: `'unchanged'`. The cells of a deleted row are those that it had. */
  $state?: 'unchanged' | 'added' | 'modified' | 'deleted';
  /** The cells of a row before it was modified, also if it was then deleted. */
  $original?: Record<string, unknown>;
  /** .NET's `RowError`. */
  $error?: string;
}
