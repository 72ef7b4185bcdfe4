// The types of `#xpath`, which is the package `xpath`. Its own would declare a browser's globals in all of our source.
declare const xpath: unknown;
export default xpath;
