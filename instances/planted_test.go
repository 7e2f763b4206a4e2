package instances_test

import (
	"math"
	"math/rand/v2"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// A planter draws strongly monotone problems around a solution chosen first.
// Their points are about as large as length, and their moduli as slope.
type planter[F constraints.Float] struct {
	*rand.Rand
	n             int
	length, slope float64
}

func newPlanter[F constraints.Float](seed uint64, length, slope float64) planter[F] {
	return planter[F]{rand.New(rand.NewPCG(seed, 4)), 3 + int(seed%6), length, slope}
}

// A planted is a problem with its only solution.
type planted[P, Z any] struct {
	problem         P
	start, solution Z
}

func (p planter[F]) vector(n int, scale float64) []F {
	v := make([]F, n)
	for i := range v {
		v[i] = F(scale * p.NormFloat64())
	}
	return v
}

func (p planter[F]) matrix(rows, cols int, scale float64) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return scale * p.NormFloat64() / math.Sqrt(float64(cols)) }, m)
	return m
}

// monotone returns symmetric·(GᵀG + I/2) + skew·(H − Hᵀ), times the slope.
func (p planter[F]) monotone(symmetric, skew float64) linear.Map[[]F, []F] {
	g, h, m := p.matrix(p.n, p.n, 1), p.matrix(p.n, p.n, 1), mat.NewDense(p.n, p.n, nil)
	m.Apply(func(i, j int, _ float64) float64 {
		gram := mat.Dot(g.ColView(i), g.ColView(j))
		if i == j {
			gram += 0.5
		}
		return p.slope * (symmetric*gram + skew*(h.At(i, j)-h.At(j, i)))
	}, m)
	return built(linear.Dense[F](m))
}

// through returns the affine operator with the linear part m that maps z to value.
func through[F constraints.Float](m linear.Map[[]F, []F], z, value []F) operator.Operator[[]F] {
	offset := m.Range.New()
	m.Apply(offset, z)
	m.Range.Combine(offset, 1, value, -1, offset)
	return built(operator.Affine(m, offset))
}

// graphPoint returns a pair (z, v) of the graph of b.
func (p planter[F]) graphPoint(b operator.Operator[[]F]) (z, v []F) {
	s := b.Space
	z, v = s.New(), p.vector(s.Dim(), 1.5*p.length)
	b.Resolve(z, 1/p.slope, v)
	s.Combine(v, p.slope, v, -p.slope, z)
	return z, v
}

func (p planter[F]) box(n int) operator.Operator[[]F] {
	return built(operator.NormalCone(built(convex.BallInf[F](n, p.length))))
}

func (p planter[F]) ball() operator.Operator[[]F] {
	return built(operator.NormalCone(built(convex.Ball2(space.Real[F](p.n), p.length))))
}

func (p planter[F]) norm1(n int) operator.Operator[[]F] {
	return built(operator.Subdifferential(built(convex.Norm1[F](n, p.length*p.slope))))
}

func negated[F constraints.Float](terms ...[]F) []F {
	sum := make([]F, len(terms[0]))
	for _, term := range terms {
		for i, x := range term {
			sum[i] -= x
		}
	}
	return sum
}

type inclusionOf[F constraints.Float] = planted[operator.Inclusion[[]F], []F]

// affine has the one term F.
func (p planter[F]) affine(skew float64) inclusionOf[F] {
	z := p.vector(p.n, p.length)
	f := through(p.monotone(1, skew), z, make([]F, p.n))
	return inclusionOf[F]{operator.Inclusion[[]F]{Forward: f}, p.vector(p.n, p.length), z}
}

// inclusion has a quadratic C, the given B, and a skew F unless skew is 0.
func (p planter[F]) inclusion(b operator.Operator[[]F], skew float64) inclusionOf[F] {
	z, normal := p.graphPoint(b)
	problem, atSolution := operator.Inclusion[[]F]{Backward: b}, make([]F, p.n)
	if skew != 0 {
		atSolution = p.vector(p.n, p.length*p.slope)
		problem.Forward = through(p.monotone(0, skew), z, atSolution)
	}
	problem.Smooth = through(p.monotone(1, 0), z, negated(normal, atSolution))
	return inclusionOf[F]{problem, p.vector(p.n, p.length), z}
}

// curved has a C with no known modulus: in units of the length, the gradient of
// Σ √(1 + xᵢ²) + xᵢ²/4, tilted.
func (p planter[F]) curved(b operator.Operator[[]F]) inclusionOf[F] {
	f := convex.Function[[]F]{
		Space: b.Space,
		Value: func(z []F) (sum float64) {
			for _, zi := range z {
				x := float64(zi) / p.length
				sum += p.slope * p.length * p.length * (math.Hypot(1, x) + x*x/4)
			}
			return sum
		},
		Gradient: func(dst, z []F) {
			for i, zi := range z {
				x := float64(zi) / p.length
				dst[i] = F(p.slope * p.length * (x/math.Hypot(1, x) + x/2))
			}
		},
	}
	z, normal := p.graphPoint(b)
	gradient := b.Space.New()
	f.Gradient(gradient, z)
	c := built(operator.Subdifferential(built(convex.Tilt(f, negated(normal, gradient)))))
	return inclusionOf[F]{operator.Inclusion[[]F]{Smooth: c, Backward: b}, p.vector(p.n, p.length), z}
}

// opaque leaves F + C nothing but its values.
func opaque[F constraints.Float](c inclusionOf[F]) inclusionOf[F] {
	sum := built(operator.Sum(c.problem.Forward, c.problem.Smooth))
	c.problem.Forward, c.problem.Smooth = operator.Operator[[]F]{Space: sum.Space, Apply: sum.Apply}, operator.Operator[[]F]{}
	return c
}

// entropy is the plain one if delta is 0.
func entropy[F constraints.Float](n int, delta float64) bregman.Geometry[[]F] {
	if delta == 0 {
		return built(bregman.Entropy[F](n))
	}
	return built(bregman.ShiftedEntropy[F](n, delta))
}

// simplex is an inclusion on the simplex, in the geometry of an entropy.
func (p planter[F]) simplex(delta, skew float64, knownLipschitz bool) inclusionOf[F] {
	p.length = 0.25
	return p.onSimplex(delta, skew, knownLipschitz)
}

// insideSimplex has a solution near the center. The plain entropy's residual does
// not vanish at one on the boundary.
func (p planter[F]) insideSimplex() inclusionOf[F] {
	p.length = 0.01
	return p.onSimplex(0, 0, false)
}

func (p planter[F]) onSimplex(delta, skew float64, knownLipschitz bool) inclusionOf[F] {
	c := p.inclusion(built(operator.NormalCone(built(convex.Simplex[F](p.n, 1)))), skew)
	c.problem.Geometry = entropy[F](p.n, delta)
	if knownLipschitz { // the Euclidean constant bounds that from the 1-norm to the max-norm
		c.problem.Lipschitz = c.problem.Forward.Lipschitz + c.problem.Smooth.Lipschitz
	}
	c.problem.Geometry.Center(c.start)
	return c
}

type compositeOf[F constraints.Float] = planted[operator.Composite[[]F, []F], space.Pair[[]F, []F]]

// composite has a quadratic C and B the 1-norm. Its K is absent, or has full row
// rank, so that the multiplier is unique too. Its A is absent, or a small ridge
// with a resolvent and nothing else.
func (p planter[F]) composite(withMap, withBackward bool) compositeOf[F] {
	rows := p.n
	if withMap {
		rows--
	}
	problem := operator.Composite[[]F, []F]{Outer: p.norm1(rows)}
	x, b := p.graphPoint(problem.Outer)
	pulled := b
	if withMap {
		// x becomes the least solution of Kx = y, for the y just drawn.
		k := p.matrix(rows, p.n, 0.3)
		for i := range rows {
			k.Set(i, i, k.At(i, i)+1)
		}
		y, solved := mat.NewVecDense(rows, nil), mat.NewVecDense(p.n, nil)
		for i, yi := range x {
			y.SetVec(i, float64(yi))
		}
		if err := solved.SolveVec(k, y); err != nil {
			panic(err)
		}
		problem.Map = built(linear.Dense[F](k))
		x, pulled = make([]F, p.n), make([]F, p.n)
		problem.Map.Domain.SetCoordinates(x, solved.RawVector().Data)
		problem.Map.Adjoint(pulled, b)
	}
	s, ridge := space.Real[F](p.n), make([]F, p.n)
	if withBackward {
		s.Combine(ridge, p.slope, x, 0, x)
		problem.Backward = operator.Operator[[]F]{Space: s, Resolve: func(dst []F, gamma float64, v []F) {
			s.Combine(dst, 1/(1+gamma*p.slope), v, 0, v)
		}}
	}
	problem.Smooth = through(p.monotone(1, 0), x, negated(pulled, ridge))
	start := space.Pair[[]F, []F]{First: p.vector(p.n, p.length), Second: make([]F, rows)}
	return compositeOf[F]{problem, start, space.Pair[[]F, []F]{First: x, Second: b}}
}

type constrainedOf[F constraints.Float] = planted[operator.Constrained[[]F, []F, []F], space.Triple[[]F, []F, []F]]

// constrained is the composite problem with no K, posed with s − y = 0.
func (p planter[F]) constrained() constrainedOf[F] {
	c := p.composite(false, false)
	s := c.problem.Outer.Space
	type triple = space.Triple[[]F, []F, []F]
	return constrainedOf[F]{
		operator.Constrained[[]F, []F, []F]{
			First: *c.problem.Smooth.Function, FirstMap: linear.Identity(s),
			Second: *c.problem.Outer.Function, SecondMap: built(linear.Scale(-1, linear.Identity(s))), Target: s.New(),
		},
		triple{First: s.New(), Second: c.start.First, Third: s.New()},
		triple{First: c.solution.First, Second: c.solution.First, Third: negated(c.solution.Second)},
	}
}
