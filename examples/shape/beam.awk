# A steel cantilever, 2 m long and 100 mm wide, with 30 kN at its tip. The input has its depths from the root on.
{
    printf "stress ="
    for (i = 1; i <= NF; i++) {
        root = 2000 * (NF - i + 1) / NF; tip = 2000 * (NF - i) / NF
        printf " %.12g", 6 * 30e3 * root / (100 * $i ^ 2)
        sag += 4 * 30e3 * (root ^ 3 - tip ^ 3) / (210e3 * 100 * $i ^ 3)
    }
    printf "\nsag = %.12g\n", sag
}
