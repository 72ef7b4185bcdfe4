// The types of `#request-page-script`, a module that scripts/help-page-script.js makes from the folder `browser`.

/** The filter, the links and the forms for plain HTTP requests, as text that can stand in a `<script>` element. */
export const REQUEST_SCRIPT: string;
