/** The syntax of YANG (RFC 7950 section 6), in which yanglint also prints a compiled schema. */

export interface Statement {
  readonly keyword: string;
  readonly argument: string;
  readonly children: readonly Statement[];
}

const TOKEN = /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\]|\\[^])*"|'[^']*'|[{};]|[^\s{};]+/g;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t' };

function unquote(token: string): string {
  if (token.startsWith("'")) return token.slice(1, -1);
  if (!token.startsWith('"')) return token;
  return token
    .slice(1, -1)
    .replace(/\\([nt"\\])/g, (_, character: string) => ESCAPES[character] ?? character);
}

export function parseStatements(text: string): Statement[] {
  const open: Statement[][] = [[]];
  let words: string[] = [];
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === '}') {
      open.pop();
    } else if (token === '{' || token === ';') {
      const children: Statement[] = [];
      open.at(-1)!.push({ keyword: words[0]!, argument: words.slice(1).join(''), children });
      if (token === '{') open.push(children);
      words = [];
    } else if (token !== '+' && !/^\/[/*]/.test(token)) {
      words.push(unquote(token));
    }
  }
  return open[0]!;
}

export function childrenOf(statement: Statement, keyword: string): Statement[] {
  return statement.children.filter((child) => child.keyword === keyword);
}

export function argumentsOf(statement: Statement, keyword: string): string[] {
  return childrenOf(statement, keyword).map((child) => child.argument);
}

export function argumentOf(statement: Statement, keyword: string): string | undefined {
  return argumentsOf(statement, keyword)[0];
}
