#compdef eccflow
# Completion of eccflow for zsh. The program lists the candidates; an empty one asks for file names.
_eccflow() {
    local -a typed=("${(@Q)words[2,CURRENT]}") whole unfinished
    local line word result=1
    compset -P 1 '--[^=]#=' && typed[-1]=("${IPREFIX%=}" "$PREFIX")
    if compset -P 1 '[^=]#='; then
        _files
        return
    fi
    for line in "${(@f)$(${~words[1]} completion --line -- "${typed[@]}" 2>/dev/null)}"; do
        word=${${line%%$'\t'*}//:/\\:}
        case $line in
        '') ;;
        $'\t'*) _files && result=0 ;;
        *$'=\t'*) unfinished+=("$word:${line#*$'\t'}") ;;
        *$'\t') whole+=("$word") ;;
        *) whole+=("$word:${line#*$'\t'}") ;;
        esac
    done
    _describe eccflow whole -- unfinished -S '' && result=0
    return result
}

# It is either loaded from fpath, to complete at once, or sourced.
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
    _eccflow "$@"
else
    compdef _eccflow eccflow
fi
