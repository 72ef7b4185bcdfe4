/** Where something stands in a config file. */
export interface Place {
  readonly source: string;
  readonly line: number;
}

/** One attribute, as it is written. */
export interface ConfigAttribute extends Place {
  readonly name: string;
  readonly value: string;
}

/** An element of `<system.serviceModel>`, whether it was written as XML or as JSON. Names match in any letter case. */
export class ConfigElement implements Place {
  readonly name: string;
  readonly source: string;
  readonly line: number;
  readonly attributes: readonly ConfigAttribute[];
  readonly children: readonly ConfigElement[];

  constructor(
    name: string,
    { source, line }: Place,
    attributes: readonly ConfigAttribute[] = [],
    children: readonly ConfigElement[] = [],
  ) {
    this.name = name;
    this.source = source;
    this.line = line;
    this.attributes = attributes;
    this.children = children;
  }

  attribute(name: string): string | undefined {
    return this.attributes.find((attribute) => sameName(attribute.name, name))?.value;
  }

  /** The children of this name. */
  elements(name: string): ConfigElement[] {
    return this.children.filter((child) => sameName(child.name, name));
  }

  /** The first of `elements`. */
  element(name: string): ConfigElement | undefined {
    return this.elements(name)[0];
  }
}

/** Whether two names differ in letter case at most. */
export function sameName(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}
