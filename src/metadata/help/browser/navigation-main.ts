// The script of a help page that has no forms.
import { startNavigation } from './navigation.js';

startNavigation();
