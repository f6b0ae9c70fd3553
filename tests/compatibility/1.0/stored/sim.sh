# Logs its point, and fails on a fifth of all points. While it is recorded its times vary.
cat "$1" >> "${0%/*}/calls"
[ -z "$RECORDING" ] || sleep "0.0$(($$ % 9 + 1))"
awk '{
    if (int(1000 * ($1 + $2)) % 5 == 3) exit 1
    cost = ($1 + 2) * ($1 + 2) + 10 * ($2 - $1 * $1) * ($2 - $1 * $1) + ($3 - 4) * ($3 - 4)
    printf "%.17g %.17g %d\n", cost, $1 * $1 + $2 * $2 - 6, $3 % 2 == 0
}' "$1"
