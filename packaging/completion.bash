# Completion for bash, and for zsh after bashcompinit. It asks the program itself for its commands and flags.
_vitalkit() {
    local word=${COMP_WORDS[COMP_CWORD]} choices=
    if [ "$COMP_CWORD" = 1 ] && [ "${word:0:1}" = - ]; then
        choices="--help --version"
    elif [ "$COMP_CWORD" = 1 ]; then
        choices=$("${COMP_WORDS[0]}" --help | awk '/^  [a-z]+  / { print $1 }')
    elif [ "${word:0:1}" = - ]; then
        choices="--help $("${COMP_WORDS[0]}" "${COMP_WORDS[1]}" --help 2>/dev/null | awk '/^  --/ { print $1 }')"
    fi
    COMPREPLY=($(compgen -W "$choices" -- "$word"))
}
complete -o default -F _vitalkit vitalkit
