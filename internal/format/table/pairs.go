package table

import (
	"regexp"
	"strings"
	"sync"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// pair matches (1, -1), [1; -1] and 1,-1. Its groups are the two payoffs, twice over.
var pair = sync.OnceValue(func() *regexp.Regexp {
	const payoff = `([-+−–]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?:/\d+)?)`
	return regexp.MustCompile(`[(\[] *` + payoff + ` *[,;] *` + payoff + ` *[)\]]|` + payoff + `, ?` + payoff)
})

// withAdviceOnPairs adds to the fault of a table whose start has a pair in brackets, or two side by side.
func withAdviceOnPairs(err error, text string) error {
	if regexp.MustCompile(`[(\[] *[-+−]?[\d./]+ *[,;] *[-+−]?\d|\d[,;][-+−]?[\d./]+[ \t]+[-+−]?[\d./]+[,;][-+−]?\d`).MatchString(text[:min(len(text), sampleBytes)]) {
		return textfile.WithAdvice(err, "a cell is the row player's payoff, unless every cell is a pair such as (1, -1)")
	}
	return err
}

// parsePairs reads a bimatrix, or returns nil if text is none. It reads the table twice, once with
// each player's payoffs in place of the pairs. If the cells pass for numbers with a decimal comma
// too, it takes them for pairs only if they differ and have one sum.
func parsePairs(text string, options Options, passForNumbers bool) *Payoffs {
	if textfile.Room(2*float64(len(text))) != nil {
		return nil
	}
	var players [2]strings.Builder
	count, sum, firstPayoff, differ := 0, 0.0, 0.0, false
	for rest := text; ; count++ {
		at := pair().FindStringSubmatchIndex(rest)
		if at == nil {
			players[0].WriteString(rest)
			players[1].WriteString(rest)
			break
		}
		groups := at[2:6]
		if groups[0] < 0 {
			if groups = at[6:]; strings.HasPrefix(rest[at[1]:], ",") {
				return nil // the commas separate cells
			}
		}
		var payoffs [2]float64
		for k := range players {
			payoff := rest[groups[2*k]:groups[2*k+1]]
			players[k].WriteString(rest[:at[0]])
			players[k].WriteString(payoff)
			payoffs[k], _ = textfile.Fraction(payoff)
		}
		if count == 0 {
			sum, firstPayoff = payoffs[0]+payoffs[1], payoffs[0]
		}
		if passForNumbers && payoffs[0]+payoffs[1] != sum { // they are whole numbers, and add exactly
			return nil
		}
		differ, rest = differ || payoffs[0] != firstPayoff, rest[at[1]:]
	}
	if count < 2 || passForNumbers && (!differ || count < 4) {
		return nil
	}
	options.Decimal = DecimalPoint
	own, _, err := parseMatrix(players[0].String(), options)
	// One column of pairs is two columns of a CSV file.
	if err != nil || own.Cols < 2 || len(own.Values) != count && (options.Drop == nil || len(own.Values) > count) {
		return nil
	}
	// The guess at a header looks at the numbers, and must not come out otherwise.
	opposing, _, err := parseMatrix(players[1].String(), options)
	if err != nil || opposing.Rows != own.Rows || opposing.Cols != own.Cols {
		return nil
	}
	own.Opposing = opposing.Values
	return own
}
