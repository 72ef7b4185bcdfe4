/** Of the notes in our schemas for what .NET has no word for. Other importers pass over them. */
export const NOTES_NAMESPACE = 'urn:channel-factory:schema';
