# sim.sh A B [SHIFT [SEED]] logs its call, and fails on a seventh of all points. A seed adds noise.
echo "$*" >> "${0%/*}/calls"
awk -v a="$1" -v b="$2" -v shift="${3:-0}" -v seed="${4:-0}" 'BEGIN {
    if (int(1000 * (a + b)) % 7 == 3) exit 1
    cost = (a - shift) * (a - shift) + 3 * (b - a * a) * (b - a * a) + seed % 1009 / 5000
    printf "cost = %.17g\nreach = %.17g\n", cost, (a - 2) * (a - 2) + (b - shift) * (b - shift)
}'
