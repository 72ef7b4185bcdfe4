// The types of `#help-page-script`, a module that scripts/help-page-script.js makes from the folder `browser`.
// Each script is text that can stand in a `<script>` element.

/** The filter, the links and the SOAP forms, with our browser client. */
export const SCRIPT: string;

/** The filter and the links, for a page without forms. */
export const NAVIGATION_SCRIPT: string;
