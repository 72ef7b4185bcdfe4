// REST endpoints: <webHttpBinding>, the <webHttp> behavior, and <webHttpEndpoint>, which is both in one element.
import { webHttpBinding, type WebHttpBindingOptions } from '../../extensions/rest/index.js';
import type { Binding } from '../../src/channel/binding.js';
import { chooseBinding, defined } from '../bindings/choice.js';
import type { BindingPlan } from '../bindings/plan.js';
import { uncapitalize, type SettingsReader } from './reader.js';

/** What C# says in `[WebGet]` and `[WebInvoke]`, and the other options of `webHttpBinding` that are about REST. */
export type ConfiguredWebOptions = Pick<WebHttpBindingOptions, 'operations' | 'bodyStyle' | 'json' | 'helpEnabled'>;

/** The attributes of `<webHttp>`. */
export const WEB_BEHAVIOR_ATTRIBUTES = [
  'helpEnabled',
  'defaultBodyStyle',
  'defaultOutgoingResponseFormat',
  'automaticFormatSelectionEnabled',
  'faultExceptionEnabled',
];

/** Reads `<webHttp>`. */
export function readWebBehavior(element: SettingsReader): ConfiguredWebOptions {
  const style = element.choice('defaultBodyStyle', ['Bare', 'Wrapped', 'WrappedRequest', 'WrappedResponse']);
  const format = element.choice('defaultOutgoingResponseFormat', ['Xml', 'Json']);
  if (element.flag('automaticFormatSelectionEnabled')) {
    element.report('ignored', 'automaticFormatSelectionEnabled: bodies are always JSON here, never XML.');
  } else if (format === 'Xml') {
    element.report('unsupported', 'defaultOutgoingResponseFormat="Xml" is not supported: bodies are JSON.');
  }
  element.accept({ faultExceptionEnabled: 'false' });
  return defined({ helpEnabled: element.flag('helpEnabled'), bodyStyle: style && uncapitalize(style) });
}

/** Reads what `<webHttpBinding>` and `<webMessageEncoding>` have beyond the settings of SOAP over HTTP. */
export function readWebEncoding(element: SettingsReader): void {
  element.accept({ writeEncoding: 'utf-8', crossDomainScriptAccessEnabled: 'false' });
}

/** A `webHttpBinding` with the security and the limits of a plan for HTTP. */
export function createWebBinding(plan: BindingPlan, web: ConfiguredWebOptions): Binding {
  const { options } = chooseBinding({ ...plan, envelope: 'soap11', addressing: 'none', encoding: 'text' });
  return webHttpBinding({ ...options, ...web });
}
