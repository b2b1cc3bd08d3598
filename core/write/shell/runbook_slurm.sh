# shellcheck shell=sh

# close_only NODE...: those nodes, and no others, are drained to keep new jobs off them for a while.
close_only() {
    sinfo -h -a -N -o '%N|%T|%E' | sort -u | while IFS='|' read -r node state reason; do
        case " $* :$state:$reason" in
        *" $node "*:drain* | *" $node "*:down*) ;;
        *" $node "*:*) scontrol update "NodeName=$node" State=DRAIN 'Reason=migplan hold' ;;
        *':migplan hold') scontrol update "NodeName=$node" State=RESUME ;;
        esac
    done
}
