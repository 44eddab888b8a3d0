" Comments and error messages of dlp scripts. After :make, the quickfix list holds what --check found.
if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=s1:/*,mb:*,ex:*/,:% commentstring=%\ %s
setlocal suffixesadd=.dlp makeprg=dlp\ --check\ %:S
setlocal errorformat=%f:%l:%v:\ %t%*[a-z]:\ %m

let b:undo_ftplugin = 'setlocal comments< commentstring< suffixesadd< makeprg< errorformat<'
