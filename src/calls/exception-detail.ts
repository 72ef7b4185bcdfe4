import type { DataType } from '../contract/data-type.js';
import { dataContract, t } from '../contract/public.js';

/** What a host with `includeExceptionDetailInFaults` tells about an unexpected exception. */
export interface ExceptionDetail {
  HelpLink: string | null;
  InnerException: ExceptionDetail | null;
  Message: string | null;
  StackTrace: string | null;
  Type: string | null;
}

/** The descriptor of WCF's ExceptionDetail, for `isFault(error, ExceptionDetail)`. */
export const ExceptionDetail: DataType<ExceptionDetail> = dataContract({
  name: 'ExceptionDetail',
  namespace: 'http://schemas.datacontract.org/2004/07/System.ServiceModel',
  members: {
    HelpLink: t.nullable(t.string),
    InnerException: t.nullable(t.lazy((): DataType<ExceptionDetail> => ExceptionDetail)),
    Message: t.nullable(t.string),
    StackTrace: t.nullable(t.string),
    Type: t.nullable(t.string),
  },
});

/** Causes can form a ring. */
const MAX_CAUSES = 8;

/** Describes anything that was thrown, and its causes. */
export function describeException(error: unknown, depth = 0): ExceptionDetail {
  const isError = error instanceof Error;
  const cause = isError && depth < MAX_CAUSES ? error.cause : undefined;
  return {
    HelpLink: null,
    InnerException: cause === undefined ? null : describeException(cause, depth + 1),
    Message: String(isError ? error.message : error),
    StackTrace: (isError && error.stack) || null,
    Type: isError ? String(error.name) : typeof error,
  };
}
