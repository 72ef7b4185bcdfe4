// The types of `#help-page-script`, a module that scripts/help-page-script.js makes from the folder `browser`.

/** The help page's script with our browser client, as text that can stand in a `<script>` element. */
export const SCRIPT: string;
