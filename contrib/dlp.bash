# Bash completion for dlp. It needs nothing of the bash-completion package, which loads it.

_dlp_words() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -- "$2")
}

# Scripts and folders; any file only if none of those fits.
_dlp_scripts() {
    mapfile -t COMPREPLY < <(compgen -d -- "$1"; compgen -f -X '!*.dlp' -- "$1"
        compgen -f -X '!*.pl' -- "$1"; compgen -f -X '!*.lp' -- "$1")
    ((${#COMPREPLY[@]})) || mapfile -t COMPREPLY < <(compgen -f -- "$1")
}

_dlp() {
    local word=$2 previous=$3
    COMPREPLY=()
    # Bash splits --format=json into three words.
    [[ $word != = ]] || word=
    [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
    case $previous in
    --format) _dlp_words 'text tsv csv json' "$word" ;;
    -I) mapfile -t COMPREPLY < <(compgen -d -- "$word") ;;
    -e | --seed | --threads | --timeout | --memory) ;;
    *)
        if [[ $word = -* ]]; then
            _dlp_words '-e -h -i -I -q --check --format --help --interactive --memory --quiet
                --safe --seed --threads --timeout --version' "$word"
        else
            _dlp_scripts "$word"
        fi
        ;;
    esac
}

complete -o filenames -F _dlp dlp
