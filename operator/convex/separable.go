package convex

import (
	"fmt"
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/parallel"
	"github.com/nehpe/nehpe/space"
)

// SeparableSum returns (x, y) ↦ f(x) + g(y) on the product of their spaces. It
// can do what both can.
func SeparableSum[A, B any](f Function[A], g Function[B]) (Function[space.Pair[A, B]], error) {
	type pair = space.Pair[A, B]
	if err := refuse("separable sum", checkFunction(f), checkFunction(g)); err != nil {
		return Function[pair]{}, err
	}
	sum := Function[pair]{
		Space:      space.Product(f.Space, g.Space),
		Value:      func(x pair) float64 { return f.Value(x.First) + g.Value(x.Second) },
		Convexity:  min(f.Convexity, g.Convexity),
		TightGap:   f.TightGap && g.TightGap,
		Concurrent: f.Concurrent && g.Concurrent,

		PointOffset: f.PointOffset + g.PointOffset, SlopeOffset: f.SlopeOffset + g.SlopeOffset,
	}
	if f.Prox != nil && g.Prox != nil {
		sum.Prox = func(dst pair, gamma float64, x pair) {
			f.Prox(dst.First, gamma, x.First)
			g.Prox(dst.Second, gamma, x.Second)
		}
		n := f.Space.Dim()
		sum.Groups = numeric.AppendGroups(numeric.AppendGroups(nil, n, f.DiagonalProx != nil, f.Groups), g.Space.Dim(), g.DiagonalProx != nil, g.Groups)
		sum.DiagonalProx = func(dst pair, gamma []float64, x pair) {
			proxOfBlock(&f, dst.First, gamma[:n], x.First)
			proxOfBlock(&g, dst.Second, gamma[n:], x.Second)
		}
	}
	if f.Conjugate != nil && g.Conjugate != nil {
		sum.Conjugate = func(v pair) float64 { return f.Conjugate(v.First) + g.Conjugate(v.Second) }
	}
	if f.Gradient != nil && g.Gradient != nil {
		sum.Gradient = func(dst, x pair) {
			f.Gradient(dst.First, x.First)
			g.Gradient(dst.Second, x.Second)
		}
	}
	sum.Hessian = derivative.Pair(sum.Space, hessianOf(&f), hessianOf(&g))
	lf, knownF := knownLipschitz(f)
	if lg, knownG := knownLipschitz(g); knownF && knownG {
		sum.Lipschitz = max(lf, lg)
	}
	if f.Quadratic != nil && g.Quadratic != nil {
		sum = withHessian(sum, blockHessian(quadraticOf(&f), quadraticOf(&g)))
	}
	return sum, nil
}

// BlockSum returns x ↦ Σ partsᵢ(xᵢ) on the product of the parts' spaces, which
// is [space.Power] if they share one. It can do what all can. A part may appear
// more than once. If all are Concurrent, a large prox runs in parallel, with
// the same result.
func BlockSum[V any](parts ...Function[V]) (Function[[]V], error) {
	if err := refuse("block sum", atLeast("the number of parts", len(parts), 1)); err != nil {
		return Function[[]V]{}, err
	}
	spaces := make([]space.Space[V], len(parts))
	for i, f := range parts {
		spaces[i] = f.Space
		if err := checkFunction(f); err != nil {
			return Function[[]V]{}, refuse("block sum", fmt.Errorf("part %d: %w", i, err))
		}
	}
	b := blocks[V](slices.Clone(parts))
	sum := Function[[]V]{
		Space:      space.Blocks(spaces...),
		Value:      b.sum(func(f *Function[V]) func(V) float64 { return f.Value }),
		TightGap:   b.all(func(f Function[V]) bool { return f.TightGap }),
		Concurrent: b.all(func(f Function[V]) bool { return f.Concurrent }),
	}
	sum.Lipschitz, sum.Convexity = b.moduli()
	for _, f := range parts {
		sum.PointOffset, sum.SlopeOffset = math.Hypot(sum.PointOffset, f.PointOffset), math.Hypot(sum.SlopeOffset, f.SlopeOffset)
	}
	if b.all(func(f Function[V]) bool { return f.Prox != nil }) {
		sum.Prox, sum.DiagonalProx = b.prox(sum.Space.Dim(), sum.Concurrent), b.diagonalProx
		for _, f := range parts {
			sum.Groups = numeric.AppendGroups(sum.Groups, f.Space.Dim(), f.DiagonalProx != nil, f.Groups)
		}
	}
	if b.all(func(f Function[V]) bool { return f.Conjugate != nil }) {
		sum.Conjugate = b.sum(func(f *Function[V]) func(V) float64 { return f.Conjugate })
	}
	if b.all(func(f Function[V]) bool { return f.Gradient != nil }) {
		hessians := make([]derivative.Func[V], len(b))
		for i := range b {
			hessians[i] = hessianOf(&b[i])
		}
		sum.Gradient, sum.Hessian = b.gradient, derivative.Blocks(sum.Space, hessians)
	}
	if b.all(func(f Function[V]) bool { return f.Quadratic != nil }) {
		quadratics := make([]quadratic, len(b))
		for i := range b {
			quadratics[i] = quadraticOf(&b[i])
		}
		sum = withHessian(sum, blockHessian(quadratics...))
	}
	return sum, nil
}

type blocks[V any] []Function[V]

func (b blocks[V]) all(holds func(Function[V]) bool) bool {
	return !slices.ContainsFunc(b, func(f Function[V]) bool { return !holds(f) })
}

func (b blocks[V]) sum(term func(*Function[V]) func(V) float64) func([]V) float64 {
	return func(x []V) (total float64) {
		for i := range b {
			total += term(&b[i])(x[i])
		}
		return total
	}
}

func (b blocks[V]) moduli() (lipschitz, convexity float64) {
	convexity, allKnown := b[0].Convexity, true
	for _, f := range b {
		l, known := knownLipschitz(f)
		lipschitz, convexity, allKnown = max(lipschitz, l), min(convexity, f.Convexity), allKnown && known
	}
	if !allKnown {
		return 0, convexity
	}
	return lipschitz, convexity
}

func (b blocks[V]) gradient(dst, x []V) {
	for i := range b {
		b[i].Gradient(dst[i], x[i])
	}
}

func (b blocks[V]) serialProx(dst []V, gamma float64, x []V) {
	for i := range b {
		b[i].Prox(dst[i], gamma, x[i])
	}
}

func (b blocks[V]) diagonalProx(dst []V, gamma []float64, x []V) {
	for i := range b {
		n := b[i].Space.Dim()
		proxOfBlock(&b[i], dst[i], gamma[:n], x[i])
		gamma = gamma[n:]
	}
}

// A blockCall holds the arguments of one parallel prox for the closure that
// runs its chunks, so that a call allocates nothing.
type blockCall[V any] struct {
	dst, x []V
	gamma  float64
	run    func(chunk int)
}

func (b blocks[V]) prox(dim int, concurrent bool) func(dst []V, gamma float64, x []V) {
	const chunkCoordinates = 1 << 15 // enough work to pay for waking a worker
	chunks := min(len(b), dim/chunkCoordinates)
	if !concurrent || chunks < 2 {
		return b.serialProx
	}
	calls := &pool[*blockCall[V]]{build: func() *blockCall[V] {
		c := new(blockCall[V])
		c.run = func(chunk int) {
			from, to := parallel.Span(len(b), chunks, chunk)
			b[from:to].serialProx(c.dst[from:to], c.gamma, c.x[from:to])
		}
		return c
	}}
	return func(dst []V, gamma float64, x []V) {
		borrowed := calls.get()
		c := borrowed.value
		c.dst, c.gamma, c.x = dst, gamma, x
		parallel.For(chunks, c.run)
		c.dst, c.x = nil, nil
		calls.put(borrowed)
	}
}
