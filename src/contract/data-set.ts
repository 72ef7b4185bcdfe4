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
  namespace?: string;
  columns: DataColumn[];
  /** The names of the key's columns. */
  primaryKey?: string[];
  rows: DataRow[];
}

/** A column of a `DataTable`. */
export interface DataColumn {
  name: string;
  /** The name in `t` of its cells' descriptor, such as `'int'`. */
  type: PrimitiveName;
  /** Default: true. */
  allowNull?: boolean;
}

/** A row: its cells by column name, where `null` is DBNull. */
export interface DataRow {
  [column: string]: unknown;
  /** Default: `'unchanged'`. The cells of a deleted row are those that it had. */
  $state?: 'unchanged' | 'added' | 'modified' | 'deleted';
  /** The cells of a modified row before the change. */
  $original?: Record<string, unknown>;
  /** .NET's `RowError`. */
  $error?: string;
}
