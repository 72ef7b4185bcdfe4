/** The throw-away account of every recording and test. */
export const account = { userName: 'alice', domain: 'TESTDOM', password: 'Test-Passw0rd' };
