# Completion of eccflow for bash. The program lists the candidates; an empty one asks for file names.
# shellcheck shell=bash
_eccflow() {
    local words=() line index

    # bash breaks words at '=' and ':', so join the pieces again.
    for ((index = 1; index <= COMP_CWORD; index++)); do
        if ((index > 1)) && [[ ${COMP_WORDS[index]} == [=:] || ${COMP_WORDS[index - 1]} == [=:] ]]; then
            words[${#words[@]} - 1]+=${COMP_WORDS[index]}
        else
            words+=("${COMP_WORDS[index]/#\~\//$HOME/}")
        fi
    done
    local typed=${words[${#words[@]} - 1]}
    if [[ $typed == --*=* ]]; then
        words[${#words[@]} - 1]=${typed%%=*}
        typed=${typed#*=}
        words+=("$typed")
    fi

    COMPREPLY=()
    if [[ $typed == *=* ]]; then
        compopt -o default 2>/dev/null
        return 0
    fi
    while IFS= read -r line; do
        line=${line%%$'\t'*}
        if [[ -z $line ]]; then
            compopt -o filenames 2>/dev/null
            mapfile -t -O ${#COMPREPLY[@]} COMPREPLY < <(compgen -f -- "$typed")
        elif [[ $line == "$typed"* ]]; then
            COMPREPLY+=("$line")
            [[ $line != *= ]] || compopt -o nospace 2>/dev/null
        fi
    done < <("${COMP_WORDS[0]/#\~\//$HOME/}" completion --line -- "${words[@]}" 2>/dev/null)
    return 0
}
complete -F _eccflow eccflow
