package sparse

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// ErrPivot is the error for a matrix that is not quasi-definite, or is so
// nearly singular that rounding hides it.
var ErrPivot = errors.New("a pivot is zero, not finite or of the wrong sign")

// maxFactorEntries refuses a factor of over 8 GiB before allocating it.
const maxFactorEntries = 1 << 30

// An LDL is the factorization ΠKΠᵀ = LDLᵀ of a symmetric quasi-definite matrix
//
//	K = ⎡ H  Bᵀ ⎤
//	    ⎣ B  −G ⎦
//
// with H and G positive definite. It exists for every permutation Π (Vanderbei,
// 1995), so Π is chosen once, for sparsity alone. Only one goroutine may use an
// LDL at a time.
type LDL struct {
	// Stop, if not nil, is polled during a long factorization, which ends with
	// the first error that it returns.
	Stop func() error

	order    []int32 // row k of the factor is row order[k] of K
	positive int32   // the size of H
	panels   []panel
	panelOf  []int32 // for each column
	rows     []int32
	place    []int // in values, for each stored entry of K

	values     []float64 // L, whose unit diagonal is not used
	pivots     []float64 // D
	reciprocal []float64 // D⁻¹

	workspace
	permuted, gathered []float64
}

// NewLDL orders a square matrix and analyses its pattern. The first positive
// rows form H. Entries below the diagonal are ignored, and so are all values.
func NewLDL(k *Matrix, positive int) (*LDL, error) { return NewLimitedLDL(k, positive, Limits{}) }

// Limits bound the cost of a factorization. The zero value allows 2³⁰ entries and any time.
type Limits struct {
	Entries int          // the most that the factor may store
	Stop    func() error // see [LDL.Stop]
}

// NewLimitedLDL is [NewLDL] within limits.
func NewLimitedLDL(k *Matrix, positive int, limits Limits) (*LDL, error) {
	if k.Rows != k.Cols || positive < 0 || positive > k.Rows {
		return nil, fmt.Errorf("a %d × %d matrix is not square, or has no leading block of size %d", k.Rows, k.Cols, positive)
	}
	g := graphOf(k)
	order := minimumDegree(g)
	order, parent := postorder(order, eliminationTree(g, order, inverse(order)))
	position := inverse(order)

	f := &LDL{Stop: limits.Stop, order: order, positive: int32(positive)}
	rows, values := f.partition(parent, columnCounts(g, order, position, parent))
	if most := cmp.Or(limits.Entries, maxFactorEntries); values > most {
		return nil, fmt.Errorf("the factor would have %d entries, above the limit of %d", values, most)
	}
	f.rows, f.values = make([]int32, rows), make([]float64, values)
	f.fillRows(g, position, parent)
	f.placeEntries(k, position)

	tallest, widest := 0, 0
	for _, p := range f.panels {
		tallest, widest = max(tallest, int(p.height)), max(widest, int(p.width))
	}
	f.pivots, f.reciprocal = make([]float64, k.Rows), make([]float64, k.Rows)
	f.permuted, f.gathered = make([]float64, k.Rows), make([]float64, tallest)
	f.workspace = newWorkspace(k.Rows, len(f.panels), tallest, widest)
	return f, nil
}

// Entries returns the number of values that the factor stores.
func (f *LDL) Entries() int { return len(f.values) }

// Factor factors the matrix that has the analysed pattern and these values. It
// allocates nothing. After an error, Solve must not be called.
func (f *LDL) Factor(values []float64) error { return f.factor(values, false) }

// FactorNear is Factor for a matrix that is known to be quasi-definite. It
// replaces a pivot that rounding has swamped, so it factors a matrix near the
// given one, for iterative refinement to correct.
func (f *LDL) FactorNear(values []float64) error { return f.factor(values, true) }

// Solve sets dst = K⁻¹b. dst may be b. It allocates nothing.
func (f *LDL) Solve(dst, b []float64) {
	x := f.permuted
	for k, i := range f.order {
		x[k] = b[i]
	}
	// In a very sparse factor most panels are one short column, on which a call would cost the most.
	panels, rows, values := f.panels, f.rows, f.values
	for s := range panels {
		p := &panels[s]
		if p.width > 1 {
			f.forward(p, x)
			continue
		}
		xj, below := x[p.first], rows[p.rowsAt+1:p.rowsAt+int(p.height)]
		for k, l := range values[p.valuesAt+1:][:len(below)] {
			x[below[k]] -= l * xj
		}
	}
	kernel.Multiply(x, x, f.reciprocal)
	for s := len(panels) - 1; s >= 0; s-- {
		p := &panels[s]
		if p.width > 1 {
			f.backward(p, x)
			continue
		}
		xj, below := x[p.first], rows[p.rowsAt+1:p.rowsAt+int(p.height)]
		for k, l := range values[p.valuesAt+1:][:len(below)] {
			xj -= l * x[below[k]]
		}
		x[p.first] = xj
	}
	for k, i := range f.order {
		dst[i] = x[k]
	}
}

func (f *LDL) rowsOf(p *panel) []int32 { return f.rows[p.rowsAt : p.rowsAt+int(p.height)] }

func (f *LDL) column(p *panel, j int) []float64 {
	at := p.valuesAt + j*int(p.height)
	return f.values[at : at+int(p.height)]
}

// worthGathering says that dense kernels repay copying the panel's rows of x.
func (p *panel) worthGathering() bool { return p.width >= 3 && p.height >= 24 }

func (f *LDL) forward(p *panel, x []float64) {
	rows := f.rowsOf(p)
	if !p.worthGathering() {
		for j := range int(p.width) {
			xj, below := x[rows[j]], rows[j+1:]
			for k, l := range f.column(p, j)[j+1:][:len(below)] {
				x[below[k]] -= l * xj
			}
		}
		return
	}
	part := f.gather(rows, x)
	for j := range int(p.width) {
		kernel.Combine(part[j+1:], 1, part[j+1:], -part[j], f.column(p, j)[j+1:])
	}
	for k, i := range rows {
		x[i] = part[k]
	}
}

func (f *LDL) backward(p *panel, x []float64) {
	rows := f.rowsOf(p)
	if !p.worthGathering() {
		for j := int(p.width) - 1; j >= 0; j-- {
			xj, below := x[rows[j]], rows[j+1:]
			for k, l := range f.column(p, j)[j+1:][:len(below)] {
				xj -= l * x[below[k]]
			}
			x[rows[j]] = xj
		}
		return
	}
	part := f.gather(rows, x)
	for j := int(p.width) - 1; j >= 0; j-- {
		part[j] -= kernel.Dot(f.column(p, j)[j+1:], part[j+1:])
	}
	copy(x[p.first:], part[:p.width])
}

func (f *LDL) gather(rows []int32, x []float64) []float64 {
	part := f.gathered[:len(rows)]
	for k, i := range rows {
		part[k] = x[i]
	}
	return part
}

// setPivot stores d as the pivot of column j. With repair, a pivot that is
// within rounding of zero, measured by the terms that were summed into it, is
// moved well clear of it: a larger pivot only damps that component.
func (f *LDL) setPivot(j int32, d float64, repair bool) error {
	const noise, replacement = 0x1p-51, 0x1p-48
	sign := 1.0
	if f.order[j] >= f.positive {
		sign = -1
	}
	if repair && sign*d <= noise*f.summed[j] {
		d = sign * max(math.Abs(d), replacement*f.summed[j])
	}
	if !(sign*d > 0 && sign*d <= math.MaxFloat64) {
		return ErrPivot
	}
	f.pivots[j], f.reciprocal[j] = d, 1/d
	return nil
}
