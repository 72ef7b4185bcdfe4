// What a help page tells its script, as JSON. Both the host and the script are checked against these types.

/** The name of an element, an attribute or a type in XML. */
export interface XmlName {
  readonly name: string;
  readonly namespace: string;
}

interface FieldBase {
  readonly label: string;
  readonly nullable?: boolean;
  readonly optional?: boolean;
  readonly repeated?: boolean;
}

/** A place for a value. */
export interface ValueField extends FieldBase, XmlName {
  readonly role: 'element' | 'attribute' | 'text';
  /** A position in the model's `shapes`, since types may recur. */
  readonly shape: number;
  readonly secret?: boolean;
  /** In place of the shape's sample, where a schema allows fewer values here. */
  readonly sample?: string;
}

/** One of several elements. */
export interface ChoiceField extends FieldBase {
  readonly role: 'choice';
  readonly alternatives: readonly ValueField[];
}

/** A row of a form. */
export type Field = ValueField | ChoiceField;

/** The control that edits a type. `variants` offers several types, and `declared` is the one that needs no xsi:type. */
export type Control =
  | { readonly kind: 'text'; readonly sample: string; readonly placeholder: string }
  | { readonly kind: 'options'; readonly options: readonly string[]; readonly multiple: boolean }
  | { readonly kind: 'xml' }
  | { readonly kind: 'object'; readonly fields: readonly Field[] }
  | { readonly kind: 'variants'; readonly declared?: number; readonly variants: readonly number[] };

/** A type, as a form sees it. */
export type Shape = XmlName & Control;

/** The form for a message. With the action `*`, the user gives one. */
export interface MessageForm {
  readonly action: string;
  readonly wrapper?: XmlName;
  readonly headers: readonly Field[];
  readonly body: readonly Field[];
}

/** An operation that the page can call. */
export interface OperationForm extends MessageForm {
  readonly isOneWay: boolean;
  readonly isTerminating: boolean;
}

/** A callback that the page shows, and answers if it has a `reply`. */
export interface CallbackForm {
  readonly name: string;
  readonly action: string;
  readonly reply?: MessageForm;
}

/** How to reach the endpoint whose page this is. */
export interface FormEndpoint {
  /** Where requests go, below the page's address. Absent if they go to that address. */
  readonly path?: string;
  readonly isWebSocket: boolean;
  readonly envelope: 'soap11' | 'soap12';
  readonly addressing: 'none' | 'addressing10' | 'august2004';
  /** Whether each message carries a user name and a password. */
  readonly needsUserName: boolean;
}

/** All that the script needs to make the forms and to send them. */
export interface FormModel {
  readonly endpoint: FormEndpoint;
  readonly operations: readonly OperationForm[];
  readonly callbacks: readonly CallbackForm[];
  readonly shapes: readonly Shape[];
}
