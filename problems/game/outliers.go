package game

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/game/internal/simplex"
	"github.com/nehpe/nehpe/problems/internal/job"
)

const (
	// outlyingPayoff is how many median deviations from the median make a payoff an outlier.
	outlyingPayoff = 1e3
	// playedShare is the weight, as a fraction of the largest, from which a strategy's
	// payoffs count as at stake.
	playedShare = 0.05
	// leastStake is the quantile of the payoffs' distances from the value that is always at stake.
	leastStake = 0.2
	// looseGap is how many times the tolerance, relative to what is at stake, makes a gap loose.
	looseGap = 64
)

// isLoose reports whether a gap is far too large for the payoffs that are played, though
// it may be within the tolerance of the whole range.
func (t *task) isLoose(o *simplex.Outcome) bool {
	if o.IsExact() {
		return false
	}
	least, most := o.Value, o.Value
	t.given.Select(played(o.Y), played(o.X), func(_, _ int, v float64) { least, most = min(least, v), max(most, v) })
	return !(o.Gap <= looseGap*t.Tolerance*max(most-least, t.given.Deviation(o.Value, leastStake)))
}

func played(strategy vector) []int {
	floor := playedShare * kernel.Max(strategy)
	places, _ := floats.Find(nil, func(weight float64) bool { return weight >= floor }, strategy, -1)
	return places
}

// A threat is the reply that makes a pure strategy lose most, and the size of that loss.
type threat struct {
	reply int
	loss  float64
}

// A core is a game without the strategies that risk an outlying loss. It has no outliers, so
// it allows long steps. A tiny weight on the threat deters each of those strategies, so the
// core's equilibrium is most often near the game's.
type core struct {
	*payoffs
	whole                     *simplex.Game
	keptRows, keptColumns     []int
	rowThreats, columnThreats []threat
}

// newCore returns nil if there are no outliers, or if a player has no strategy without one.
func newCore(a *payoffs) (*core, error) {
	g := a.given
	median := g.Median()
	limit := outlyingPayoff * g.Deviation(median, 0.5)
	if limit == 0 || max(g.Most-median, median-g.Least) <= limit {
		return nil, nil
	}
	c := &core{whole: g, rowThreats: make([]threat, g.Rows), columnThreats: make([]threat, g.Cols)}
	for i := range g.Rows {
		columns, values := g.Row(i)
		for k, j := range columns {
			if loss := median - values[k]; loss > max(limit, c.rowThreats[i].loss) {
				c.rowThreats[i] = threat{int(j), loss}
			} else if -loss > max(limit, c.columnThreats[j].loss) {
				c.columnThreats[j] = threat{i, -loss}
			}
		}
	}
	if c.keptRows, c.keptColumns = unthreatened(c.rowThreats), unthreatened(c.columnThreats); len(c.keptRows) == 0 || len(c.keptColumns) == 0 {
		return nil, nil
	}
	kept, err := c.kept(job.IsSparse(a.scaled.Matrix))
	if err == nil {
		c.payoffs, err = newPayoffs(kept)
	}
	return c, err
}

func unthreatened(threats []threat) (safe []int) {
	for k, t := range threats {
		if t.loss == 0 {
			safe = append(safe, k)
		}
	}
	return safe
}

func (c *core) kept(isSparse bool) (mat.Matrix, error) {
	if !isSparse {
		m := mat.NewDense(len(c.keptRows), len(c.keptColumns), nil)
		c.whole.Select(c.keptRows, c.keptColumns, m.Set)
		return m, nil
	}
	var entries []sparse.Entry
	c.whole.Select(c.keptRows, c.keptColumns, func(i, j int, v float64) { entries = append(entries, sparse.Entry{Row: i, Col: j, Value: v}) })
	return sparse.FromEntries(len(c.keptRows), len(c.keptColumns), entries)
}

// extend makes strategies of the core into an outcome of the whole game.
func (c *core) extend(z pair) *simplex.Outcome {
	plain := c.whole.Play(scattered(c.whole.Cols, c.keptColumns, z.First), scattered(c.whole.Rows, c.keptRows, z.Second))
	return c.whole.Play(deterring(plain.X, c.rowThreats, plain.RowGains), deterring(plain.Y, c.columnThreats, plain.ColumnGains))
}

func scattered(n int, places []int, values vector) vector {
	v := make(vector, n)
	for k, place := range places {
		v[place] = values[k]
	}
	return v
}

// deterring adds to a strategy enough of each threat to take away what the opponent would gain.
func deterring(strategy vector, threats []threat, gains vector) vector {
	sum := slices.Clone(strategy)
	for k, t := range threats {
		if t.loss > 0 && gains[k] > 0 {
			sum[t.reply] += 2 * gains[k] / t.loss // twice, since the other weights shift too
		}
	}
	floats.Scale(1/kernel.Sum(sum), sum)
	return sum
}
