package sparse

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

var (
	// ErrPivot is the error for a matrix that is not quasi-definite, or is so
	// nearly singular that rounding hides it.
	ErrPivot = errors.New("a pivot is zero, not finite or of the wrong sign")
	// ErrTooLarge is wrapped by the error for a factor that is beyond its [Limits].
	ErrTooLarge = errors.New("the factor is too large")
)

// MostEntries is 8 GiB of values. It keeps every place in the factor an int32.
const MostEntries = 1 << 30

// An LDL is the factorization ΠKΠᵀ = LDLᵀ of a symmetric quasi-definite matrix
//
//	K = ⎡ H  Bᵀ ⎤
//	    ⎣ B  −G ⎦
//
// with H and G positive definite. It exists for every permutation Π (Vanderbei,
// 1995), so Π is chosen once, for sparsity alone. Only one goroutine may use an
// LDL at a time.
//
// The first columns of L are thin: they have a few entries each, and are eliminated one
// by one (thin.go). The others are grouped in dense panels (panels.go).
type LDL struct {
	// Stop, if not nil, is polled during a long factorization, which ends with
	// the first error that it returns.
	Stop func() error

	order    []int32 // row k of the factor is row order[k] of K
	position []int32 // the inverse of order
	positive int32   // the size of H

	// values has the entries of the thin columns, then their diagonal, then the panels.
	// rows has those of the thin columns' entries, then those of the panels.
	values []float64
	rows   []int32
	place  []int32 // in values, for each stored entry of K

	thin   thinColumns
	panels []panel

	reciprocal []float64 // D⁻¹
	// summed has the total size of the terms in each pivot. Solve uses it as scratch.
	summed []float64
	workspace
}

// NewLDL orders a square matrix and analyses its pattern. The first positive
// rows form H. Entries below the diagonal are ignored, and so are all values.
func NewLDL(k *Matrix, positive int) (*LDL, error) { return NewLimitedLDL(k, positive, Limits{}) }

// Limits bound the cost of a factorization. The zero value allows [MostEntries] and any time.
type Limits struct {
	Entries int // the most that the factor may store
	// Room, if not nil, returns a further bound on the entries. It is asked only about a large factor.
	Room func() int
	// Products, if not 0, is the most multiplications that one factorization may take.
	Products float64
	// Stop is polled by the ordering too; see [LDL.Stop].
	Stop func() error
}

// check takes lower bounds on the cost of the factor.
func (l *Limits) check(entries int, products float64) error {
	const large = 1 << 22
	if l.Room != nil && entries > large {
		l.Entries, l.Room = min(cmp.Or(l.Entries, MostEntries), max(l.Room(), large)), nil
	}
	switch most := min(cmp.Or(l.Entries, MostEntries), MostEntries); {
	case entries > most:
		return fmt.Errorf("%w: it would have over %d entries", ErrTooLarge, most)
	case l.Products > 0 && products > l.Products:
		return fmt.Errorf("%w: it would take over %.2g multiplications", ErrTooLarge, l.Products)
	case l.Stop != nil:
		return l.Stop()
	}
	return nil
}

// NewLimitedLDL is [NewLDL] within limits. It finds the size of the factor before it allocates it.
func NewLimitedLDL(k *Matrix, positive int, limits Limits) (*LDL, error) {
	return NewLDLWithScratch(k, positive, limits, nil)
}

// NewLDLWithScratch is [NewLimitedLDL] with memory to work in, which it leaves zeroed.
func NewLDLWithScratch(k *Matrix, positive int, limits Limits, memory []float64) (*LDL, error) {
	if k.Rows != k.Cols || positive < 0 || positive > k.Rows {
		return nil, fmt.Errorf("a %d × %d matrix is not square, or has no leading block of size %d", k.Rows, k.Cols, positive)
	}
	defer clear(memory)
	s := scratch{memory}
	g := graphOf(k, &s)
	order, err := minimumDegree(g, limits, s)
	if err != nil {
		return nil, err
	}
	t := newTree(g, order, &s)
	thin := t.putThinFirst()
	f := &LDL{Stop: limits.Stop, order: t.order, position: t.position, positive: int32(positive)}
	size := f.layOut(t, thin)
	if err := limits.check(size.values+size.targets/2, t.products()); err != nil {
		return nil, err
	}
	f.allocate(size, len(k.Index))
	if err := f.fillPattern(k, t, g, &s); err != nil {
		return nil, err
	}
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

func (f *LDL) factor(values []float64, repair bool) error {
	const stretch = 1 << 22 // fresh memory can take a second for each GiB
	for rest := f.values; len(rest) > 0; rest = rest[min(stretch, len(rest)):] {
		if err := f.poll(); err != nil {
			return err
		}
		clear(rest[:min(stretch, len(rest))])
	}
	clear(f.summed)
	factor, values := f.values, values[:len(f.place)]
	for k, at := range f.place {
		factor[at] = values[k]
	}
	if err := f.factorThin(repair); err != nil {
		return err
	}
	return f.factorPanels(repair)
}

func (f *LDL) poll() error {
	if f.Stop == nil {
		return nil
	}
	return f.Stop()
}

// Solve sets dst = K⁻¹b. dst may be b. It allocates nothing.
func (f *LDL) Solve(dst, b []float64) {
	x := f.summed[:len(f.order)]
	for k, i := range f.order {
		x[k] = b[i]
	}
	f.SolveOrdered(x)
	for i, k := range f.position {
		dst[i] = x[k]
	}
}

// Positions returns where each row of K is in the order of the factor.
func (f *LDL) Positions() []int32 { return f.position }

// SolveOrdered is Solve in place, for a vector in the order of the factor.
func (f *LDL) SolveOrdered(x []float64) {
	if len(x) != len(f.order) {
		panic("sparse: length mismatch")
	}
	f.forwardThin(x)
	f.forwardPanels(x)
	f.backwardPanels(x)
	f.backwardThin(x)
}

// noise is the size of a pivot, relative to the terms that were summed into it, that is within
// rounding of zero.
const noise = 0x1p-51

// pivot returns d as the pivot of column j, or 0 if it cannot be one. With repair, a pivot
// that is only noise is moved well clear of zero: a larger one only damps that component.
func (f *LDL) pivot(j int, d, summed float64, repair bool) float64 {
	const replacement = 0x1p-48
	sign := 1.0
	if f.order[j] >= f.positive {
		sign = -1
	}
	if repair && sign*d <= noise*summed {
		d = sign * max(math.Abs(d), replacement*summed)
	}
	if !(sign*d > 0 && sign*d <= math.MaxFloat64) {
		return 0
	}
	return d
}
