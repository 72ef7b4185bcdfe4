/** Of the notes in our schemas for what .NET has no word for. Other importers pass over them. */
export const NOTES_NAMESPACE = 'urn:channel-factory:schema';

/** The attribute of an element that is nillable only because its .NET type is a class. */
export const NEVER_NULL = 'cf:neverNull';
