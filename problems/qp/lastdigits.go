package qp

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

// The gap, xᵀPx + qᵀx + Σ yᵢ·limitᵢ, adds up the rounding of all the entries of a solution, and so can miss an
// absolute tolerance that both residuals meet. This file moves a few entries to cancel that.

const (
	mostDigitMoves = 128
	// negligibleGap is the share of the tolerance that is left alone.
	negligibleGap = 1.0 / 16
)

// digits is the search for the last digits of z, which is in the scaled units.
type digits struct {
	*task
	z pair
	// now is measured at z, and task.restored is z in the given units.
	now absoluteErrors
	// allowed is the most that a residual may become. It leaves a margin for the rounding of a caller's check.
	allowed float64
	tried   map[*float64]bool
	moved   bool
}

// chooseLastDigits reports whether it moved any entry of z.
func (t *task) chooseLastDigits(z pair) bool {
	if t.criterion.absolute == 0 {
		return false
	}
	d := digits{task: t, z: z, tried: map[*float64]bool{}}
	d.remeasure()
	room := (t.criterion.absolute - max(d.now.violation, d.now.residual)) / 2
	if !(room > 0) {
		return false
	}
	d.allowed = t.criterion.absolute - room/2
	for range 2 { // Each kind of move disturbs the other a little.
		d.cancelProductErrors()
		d.closeGap(room)
	}
	return d.moved
}

func (d *digits) remeasure() {
	d.scaling.restore(d.restored, d.z)
	d.now = d.gauge.measure(d.restored).absolute
}

// try changes an entry, unless a residual then exceeds what is allowed or the error that is aimed at does not fall.
func (d *digits) try(entry *float64, change float64, aim func() float64) {
	before, was := *entry, math.Abs(aim())
	*entry, d.tried[entry] = before+change, true
	if d.remeasure(); math.Abs(aim()) < was && max(d.now.violation, d.now.residual) <= d.allowed {
		d.moved = true
		return
	}
	*entry = before
	d.remeasure()
}

// A lever is an entry that may move. In the given units it has a value, and for each unit of that
// the gap moves by slope and a residual by at most effect.
type lever struct {
	entry                *float64
	value, slope, effect float64
	// linear says that its only term in the gap is value·slope.
	linear bool
}

func (d *digits) levers(visit func(lever)) {
	g, x := d.given, d.restored.First
	largest := func(a *sparse.Matrix, i int) float64 {
		_, value := a.Row(i)
		return kernel.MaxAbs(value)
	}
	for i, y := range d.restored.Second {
		if effect := 1.0; y != 0 && !d.tried[&d.z.Second[i]] {
			if i < g.M {
				effect = largest(g.A, i)
			}
			visit(lever{&d.z.Second[i], y, g.LimitFor(i, y), effect, true})
		}
	}
	for j, xj := range x {
		if xj != 0 && xj > g.Lower[g.M+j] && xj < g.Upper[g.M+j] && !d.tried[&d.z.First[j]] {
			px, size := kkt.RowProduct(g.P, j, x)
			visit(lever{&d.z.First[j], xj, 2*px + g.Q[j], max(largest(g.At, j), largest(g.P, j)), size == 0})
		}
	}
}

func spacing(x float64) float64 { return math.Nextafter(math.Abs(x), math.Inf(1)) - math.Abs(x) }

// closeGap moves the entries that do that with the least effect on the residuals, and keeps each effect within room.
func (d *digits) closeGap(room float64) {
	const finest = 4 // places of an entry that a move must span
	gap := func() float64 { return d.now.signedGap }
	for moves := 0; moves < mostDigitMoves && math.Abs(gap()) > negligibleGap*d.criterion.absolute; moves++ {
		var entry *float64
		var change, best float64
		d.levers(func(l lever) {
			size := min(math.Abs(gap()/l.slope), room/l.effect)
			if leverage := math.Abs(l.slope) / l.effect; leverage > best && size >= finest*spacing(l.value) && size < math.Abs(l.value) {
				entry, change, best = l.entry, -math.Copysign(size, gap()*l.slope)*(*l.entry/l.value), leverage
			}
		})
		if entry == nil {
			return
		}
		d.try(entry, change, gap)
	}
}

func productError(a, b float64) float64 { return -math.FMA(a, b, -(a * b)) }

// productErrors returns by how much the gap changes if each of its terms is a float64.
func (d *digits) productErrors() float64 {
	g, x := d.given, d.restored.First
	var sum float64
	for i, y := range d.restored.Second {
		if y != 0 {
			sum += productError(y, g.LimitFor(i, y))
		}
	}
	for j, xj := range x {
		px, _ := kkt.RowProduct(g.P, j, x)
		exact := longSum{high: -px}
		exact.addRow(g.P, j, x)
		sum += productError(xj, g.Q[j]) + productError(xj, px) - xj*exact.value()
	}
	return sum
}

// cancelProductErrors moves entries by a place or two, so that the caller who multiplies in float64 finds the gap
// that there is. The rounding of the caller's sum is beyond its reach.
func (d *digits) cancelProductErrors() {
	for range mostDigitMoves {
		total := d.productErrors()
		var entry *float64
		change, least := 0.0, math.Abs(total)
		if !(least > negligibleGap*d.criterion.absolute) {
			return
		}
		d.levers(func(l lever) {
			for _, places := range [...]float64{-2, -1, 1, 2} {
				step := places * spacing(l.value)
				left := math.Abs(total + productError(l.value+step, l.slope) - productError(l.value, l.slope))
				if l.linear && left < least && math.Abs(step)*l.effect < d.criterion.absolute/2 {
					entry, change, least = l.entry, places*spacing(*l.entry), left
				}
			}
		})
		if entry == nil {
			return
		}
		d.try(entry, change, d.productErrors)
	}
}
