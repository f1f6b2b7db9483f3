/** The look of the picture and of its page, in light and dark. */

export const PICTURE_STYLE = `
:root{color-scheme:light dark;--page:#fff;--ink:#1f2328;--soft:#59636e;--panel:#f3f5f8;--line:#b6bec8;--path:#0969da;--tint:#ddf0ff;--bad:#cf222e;--warn:#9a6700}
@media(prefers-color-scheme:dark){:root{--page:#0d1117;--ink:#e6edf3;--soft:#9ea7b1;--panel:#171d26;--line:#48525e;--path:#58a6ff;--tint:#12335c;--bad:#ff7b72;--warn:#e3b341}}
text{font:12px ui-monospace,monospace;fill:var(--ink);text-anchor:middle}
.row,.group,.caption{font-family:system-ui,sans-serif;fill:var(--soft)}
.row,.caption{text-anchor:start}
.backdrop{fill:var(--page)}
.frame{fill:var(--panel)}
.header{fill:transparent}
.group{paint-order:stroke;stroke:var(--panel);stroke-width:5}
.link{fill:none;stroke:var(--line)}
.link.path{stroke:var(--path);stroke-width:2.5}
.link.failed{stroke:var(--bad);stroke-width:2;stroke-dasharray:6 4}
.link.miscabled{stroke:var(--warn);stroke-width:2.5;stroke-dasharray:2 3}
.cell{fill:var(--page);stroke:var(--soft)}
.cell.fold{stroke-dasharray:3 2}
.cell.path{fill:var(--tint);stroke:var(--path)}
.cell.chosen{stroke:var(--path);stroke-width:3}
.cell.drained{stroke:var(--warn);stroke-width:2;stroke-dasharray:6 3}
.cell.failed{stroke:var(--bad);stroke-width:2;stroke-dasharray:6 3}
.cell.dead{stroke:var(--bad);stroke-width:3}
.name.failed{text-decoration:line-through}
.name.drained{font-style:italic}
.sign circle{fill:var(--bad)}
.sign.miscabled circle{fill:var(--warn)}
.sign text{fill:var(--page);font-weight:700}
`;

export const PAGE_STYLE = `
body{margin:0;padding:16px 24px;background:var(--page);color:var(--ink);font:15px/1.45 system-ui,sans-serif;overflow-wrap:anywhere}
h1{font-size:20px;margin:0 0 4px}
h2{font-size:16px;margin:0 0 6px}
p{margin:4px 0}
form{display:flex;flex-wrap:wrap;gap:8px 16px;align-items:center;margin:12px 0}
select,button,input{font:inherit;color:inherit;background:var(--panel);border:1px solid var(--soft);border-radius:4px;padding:3px 8px}
select{max-width:14em}
:focus-visible{outline:3px solid var(--path);outline-offset:1px}
#picture{overflow-x:auto;border:1px solid var(--line);border-radius:6px}
#picture svg{display:block;margin:auto;width:100%}
[role=button],button{cursor:pointer}
.hint{color:var(--soft);font-size:13px}
#below{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(26em,100%),1fr));gap:24px;margin-top:16px}
ul{margin:0 0 16px;padding-left:20px}
#findings{list-style:none;padding:0;max-height:20em;overflow-y:auto}
#findings:empty{display:none}
#findings button{display:block;width:calc(100% - 8px);margin:4px;text-align:left}
#findings [aria-pressed=true]{background:var(--tint);border-color:var(--path)}
table{border-collapse:collapse;margin-top:8px}
th,td{padding:2px 16px 2px 0;text-align:left;vertical-align:top;border-bottom:1px solid var(--line)}
code,td:first-child{font:13px/1.7 ui-monospace,monospace}
td:first-child{white-space:nowrap}
`;
