" Syntax of dlp scripts: see dlp(5). No word is reserved, so each is matched by its neighbours.
if exists('b:current_syntax')
  finish
endif

syntax case match
syntax sync minlines=100

syntax match dlpOperator /[-+*\/<>=]\|!=\|\\[+=]\|\.\./
syntax match dlpNeck /:-\|?-\|::\|->/
syntax match dlpVariable /\<[[:upper:]_]\k*/
syntax match dlpNumber /\<\d\+\%(\.\d\+\)\=\%([eE][-+]\=\d\+\)\=\>/
syntax match dlpHole /?\%(-\)\@!\k*/
syntax match dlpPredicate /\<[[:lower:]]\k*\ze\%((\|\/\d\)/

syntax match dlpKeyword /\<\%(not\|inverse\|is\|in\|mod\)\ze\s\+[-?'"({[:alnum:]_]/
syntax match dlpKeyword /\<\%(where\|with\|using\|from\|to\|as\|on\|for\|over\)\ze\s\+[?'"{[:alnum:]]/
syntax match dlpKeyword /\<\%(count\|sum\|min\|max\|mean\)\ze\s*{/
syntax match dlpKeyword /\<\%(pos\|neg\)\ze(\s*\%(\k\+\|'[^']*'\)(/

let s:start = '\%(^\|\.\s\)\s*\zs'
let s:commands = 'evaluate\|foreign\|include\|learn\|load\|models\|network\|neural\|predict\|retract'
let s:commands .= '\|save\|semantics\|show\|template\|test\|train\|use\|valid\|why'
execute 'syntax match dlpCommand /' . s:start . '\%(' . s:commands . '\)\ze\s\+[''"[:lower:]]/'
execute 'syntax match dlpCommand /' . s:start . '\%(check\|models\)\ze\s*\./'

syntax match dlpBadEscape /\\./ contained
syntax match dlpEscape /\\[bfnrt\/\\'"]\|\\u\x\{4}/ contained
syntax region dlpQuoted start=/\z(['"]\)/ skip=/\\.\|\z1\z1/ end=/\z1/ oneline contains=dlpEscape,dlpBadEscape

syntax keyword dlpTodo TODO FIXME contained
syntax match dlpComment /%.*\|\%^#!.*/ contains=dlpTodo,@Spell
syntax region dlpComment start=/\/\*/ end=/\*\// contains=dlpTodo,@Spell

highlight default link dlpBadEscape Error
highlight default link dlpCommand Statement
highlight default link dlpComment Comment
highlight default link dlpEscape SpecialChar
highlight default link dlpHole Type
highlight default link dlpKeyword Keyword
highlight default link dlpNeck Special
highlight default link dlpNumber Number
highlight default link dlpOperator Operator
highlight default link dlpPredicate Function
highlight default link dlpQuoted String
highlight default link dlpTodo Todo
highlight default link dlpVariable Identifier

let b:current_syntax = 'dlp'
