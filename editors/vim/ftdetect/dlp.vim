autocmd BufNewFile,BufRead *.dlp setfiletype dlp
