package convex_test

import (
	"math"
	"slices"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// An entry is a constructor's result beside a twin of its prox. Twins wrapped
// in moreau are the prox of a conjugate that was worked out separately.
type entry struct {
	name string // the constructor, then any variant after a slash
	subject
	twin proxFunc
}

const dim = 5

var (
	offset  = vec{0.5, -1, 2, 0, -0.25}
	labels  = vec{1, -1, -1, 1, 1}
	weights = vec{0.5, 0, 2, 1, 0.25}
	groups  = [][]int{{3, 0}, {1, 4}}

	tall = mat.NewDense(7, dim, vec{
		1, 0, 2, 0, -1, 0, 1, 0, 0.5, 0, -1, 0, 0, 1, 0, 0, 2, 1, 0, 0, 0.5, 0, 0, 0, 1, 0, 0, -1, 1, 0, 1, 1, 0, 0, 0})
	wide = mat.NewDense(3, dim, vec{1, 0, 2, 0, -1, 0, 1, 0, 0.5, 0, -1, 0, 0.25, 1, 0})
	// flat has rank 2: its third row is the sum of the others.
	flat = mat.NewDense(3, dim, vec{1, 0, 2, 0, -1, 0, 1, 0, 0.5, 0, 1, 1, 2, 0.5, -1})
)

// sets returns every set over slices, with data of the given size.
func sets[F constraints.Float](size float64) []entry {
	s, c := space.Real[F](dim), times(size, offset)
	lower, upper := times(size, vec{-1, 0, -inf, 0.5, -inf}), times(size, vec{1, inf, 2, 0.5, inf})
	consistent := product(flat, c)
	var graph mat.Dense
	graph.Augment(wide, mat.NewDiagDense(3, constant(3, -1)))
	return []entry{
		{"Box", set(convex.Box(narrow[F](lower), narrow[F](upper))), onBox(lower, upper)},
		{"NonNegative", set(convex.NonNegative[F](dim)), onCube(0, inf)},
		{"NonPositive", set(convex.NonPositive[F](dim)), onCube(-inf, 0)},
		{"Point", set(convex.Point(s, narrow[F](c))), onBox(c, c)},
		{"Halfspace", set(convex.Halfspace(s, narrow[F](offset), size)), onSlab(offset, -inf, size)},
		{"Slab", set(convex.Slab(s, narrow[F](offset), -size, 2*size)), onSlab(offset, -size, 2*size)},
		{"Slab/hyperplane", set(convex.Slab(s, narrow[F](labels), 0, 0)), onSlab(labels, 0, 0)},
		{"AffineSet", set(convex.AffineSet(dense[F](wide), narrow[F](c[:3]))), onAffine(wide, c[:3])},
		{"AffineSet/dependent", set(convex.AffineSet(sparse[F](flat), narrow[F](consistent))), onAffine(flat, consistent)},
		{"AffineSet/origin", set(convex.AffineSet(dense[F](tall), make([]F, 7))), onCube(0, 0)},
		{"Graph", set(convex.Graph(dense[F](wide))), onAffine(&graph, make(vec, 3))},
		{"Graph/sparse", set(convex.Graph(sparse[F](wide))), onAffine(&graph, make(vec, 3))},
		{"Ball1", set(convex.Ball1[F](dim, 2*size)), onBall1(2 * size)},
		{"Ball2", set(convex.Ball2(s, 2*size)), onBall(2 * size)},
		{"BallInf", set(convex.BallInf[F](dim, size)), onCube(-size, size)},
		{"Simplex", set(convex.Simplex[F](dim, 2*size)), onSimplex(2*size, inf)},
		{"CappedSimplex", set(convex.CappedSimplex[F](dim, 2*size, 0.75*size)), onSimplex(2*size, 0.75*size)},
		{"CappedSimplex/whole", set(convex.CappedSimplex[F](dim, 2*size, size)), onSimplex(2*size, size)},
		{"CappedSimplex/full", set(convex.CappedSimplex[F](dim, dim*size, size)), onCube(size, size)},
		{"MonotoneCone", set(convex.MonotoneCone[F](dim)), onMonotone},
		{"SecondOrderCone", set(convex.SecondOrderCone[F](3)), onSecondOrder},
		{"RotatedSecondOrderCone", set(convex.RotatedSecondOrderCone[F](4)), onRotated},
		{"ExponentialCone", set(convex.ExponentialCone[F](), nil), onExponential},
	}
}

// norms returns the support functions, whose weights have the given size.
func norms[F constraints.Float](size float64) []entry {
	s, w, radii := space.Real[F](dim), times(size, weights), times(size, vec{1, 0.5})
	return []entry{
		{"Linear", function(convex.Linear(s, narrow[F](w))), moreau(onBox(w, w))},
		{"Norm1", function(convex.Norm1[F](dim, size/2)), moreau(onCube(-size/2, size/2))},
		{"WeightedNorm1", function(convex.WeightedNorm1(narrow[F](w))), moreau(onBox(times(-1, w), w))},
		{"Norm2", function(convex.Norm2(s, 2*size)), moreau(onBall(2 * size))},
		{"NormInf", function(convex.NormInf[F](dim, 2*size)), moreau(onBall1(2 * size))},
		{"GroupNorm", function(convex.GroupNorm[F](dim, groups, radii)), moreau(onGroups(groups, radii, 0))},
		{"SparseGroupNorm", function(convex.SparseGroupNorm[F](dim, groups, radii, size/4)), moreau(onGroups(groups, radii, size/4))},
		{"MixedNorm", function(convex.MixedNorm[F](2, 3, size)), moreau(onGroups([][]int{{0, 1}, {2, 3}, {4, 5}}, constant(3, size), 0))},
		{"MixedNorm/triples", function(convex.MixedNorm[F](3, 2, size)), moreau(onGroups([][]int{{0, 1, 2}, {3, 4, 5}}, constant(2, size), 0))},
		{"TotalVariation", function(convex.TotalVariation[F](9, size/2)), moreau(onDifferences(size / 2))},
	}
}

func losses[F constraints.Float]() []entry {
	y, reference := narrow[F](labels), vec{0.5, 1, 2, 0.125, 4}
	counts := vec{3, 0, 1, 0.25, 0}
	poisson := must(convex.Poisson(narrow[F](counts)))
	poissonTwin := bySlope(0, inf, func(i int, t float64) float64 { return 1 - counts[i]/max(t, 1e-300) })
	dual := func(lower, upper float64, slope func(s float64) float64) proxFunc {
		return moreau(bySlope(lower, upper, func(_ int, s float64) float64 { return slope(s) }))
	}
	return []entry{
		{"Zero", view(convex.Zero(space.Real[F](dim))), onCube(-inf, inf)},
		{"SquaredNorm", function(convex.SquaredNorm(space.Real[F](dim), 3)), dual(-inf, inf, func(s float64) float64 { return s / 3 })},
		{"ElasticNet", function(convex.ElasticNet[F](dim, 0.5, 2)), dual(-inf, inf, func(s float64) float64 { return (s - clamp(s, -0.5, 0.5)) / 2 })},
		{"Huber", function(convex.Huber[F](dim, 0.75)), dual(-0.75, 0.75, func(s float64) float64 { return s })},
		{"Quantile", function(convex.Quantile[F](dim, 0.25)), moreau(onCube(-0.75, 0.25))},
		{"Hinge", function(convex.Hinge(y)), signed(labels, dual(-1, 0, func(float64) float64 { return 1 }))},
		{"SquaredHinge", function(convex.SquaredHinge(y)), signed(labels, dual(-inf, 0, func(s float64) float64 { return 1 + s/2 }))},
		{"Logistic", function(convex.Logistic(y)), signed(labels, dual(-1, 0, func(s float64) float64 { return math.Log((1 + s) / -s) }))},
		{"Maximum", function(convex.Maximum[F](dim)), moreau(onSimplex(1, inf))},
		{"LogSumExp", function(convex.LogSumExp[F](dim)), byDescent(1, softmax)},
		{"LogBarrier", function(convex.LogBarrier[F](dim)), dual(-inf, 0, func(s float64) float64 { return -1 / s })},
		{"NegativeEntropy", function(convex.NegativeEntropy[F](dim)), dual(-inf, inf, func(s float64) float64 { return math.Exp(s - 1) })},
		{"Poisson", view(poisson), poissonTwin},
		{"Poisson/background", function(convex.Translate(poisson, narrow[F](constant(dim, -1)))), func(gamma float64, x vec) vec {
			return plus(poissonTwin(gamma, plus(x, 1, constant(dim, 1))), -1, constant(dim, 1))
		}},
		{"KullbackLeibler", function(convex.KullbackLeibler(narrow[F](reference))),
			moreau(bySlope(-inf, inf, func(i int, s float64) float64 { return reference[i] * math.Exp(s) }))},
	}
}

func quadratics[F constraints.Float]() (entries []entry) {
	target := vec{1, -2, 0.5, 3, 0, -1, 2}
	shapes := []struct {
		name string
		a    mat.Matrix
	}{{"tall", tall}, {"wide", wide}, {"wide and deficient", flat}, {"tall and deficient", flat.T()}, {"zero", mat.NewDense(2, 3, nil)}}
	for _, shape := range shapes {
		rows, cols := shape.a.Dims()
		p, b, q := gram(shape.a), target[:rows], offset[:cols]
		entries = append(entries,
			entry{"LeastSquares/dense " + shape.name, function(convex.LeastSquares(dense[F](shape.a), narrow[F](b))), byNormalEquations(shape.a, b)},
			entry{"LeastSquares/sparse " + shape.name, function(convex.LeastSquares(sparse[F](shape.a), narrow[F](b))), byNormalEquations(shape.a, b)},
			entry{"Quadratic/dense " + shape.name, function(convex.Quadratic(dense[F](p), narrow[F](q))), byElimination(p, q)},
			entry{"Quadratic/sparse " + shape.name, function(convex.Quadratic(sparse[F](p), narrow[F](q))), byElimination(p, q)})
	}
	twice := must(linear.Scale(2, linear.Identity(space.Real[F](dim))))
	return append(entries, entry{"LeastSquares/isometry", function(convex.LeastSquares(twice, narrow[F](offset))),
		byNormalEquations(mat.NewDiagDense(dim, constant(dim, 2)), offset)})
}

// matrices returns what acts on matrices, with data of the given size.
func matrices(size float64) []entry {
	return []entry{
		{"SemidefiniteCone", set(convex.SemidefiniteCone(3)), onEigenvalues(3, onCube(0, inf))},
		{"Spectraplex", set(convex.Spectraplex(4, 2*size)), onEigenvalues(4, onSimplex(2*size, inf))},
		{"NuclearBall", set(convex.NuclearBall(2, 4, 2*size)), onSingularValues(2, 4, onBall1(2*size))},
		{"SpectralBall", set(convex.SpectralBall(4, 3, size)), onSingularValues(4, 3, onCube(-size, size))},
		{"NuclearNorm", function(convex.NuclearNorm(3, 4, size/2)), moreau(onSingularValues(3, 4, onCube(-size/2, size/2)))},
	}
}

// otherSpaces returns functions on vectors that are not slices of floats.
func otherSpaces() []entry {
	weighted := must(space.Weighted[float64](vec{4, 0.25, 1}))
	return []entry{
		{"NegativeLogDeterminant", function(convex.NegativeLogDeterminant(3)),
			moreau(onEigenvalues(3, bySlope(-inf, 0, func(_ int, s float64) float64 { return -1 / s })))},
		{"Norm2/complex", function(convex.Norm2(space.Complex[complex128](2), 2)), moreau(onBall(2))},
		{"Ball2/matrices", set(convex.Ball2(space.Matrices(2, 2), 2)), onBall(2)},
		{"Halfspace/weighted", set(convex.Halfspace(weighted, vec{1, 2, -1}, 1)), onSlab(vec{2, 1, -1}, -inf, 1)},
		{"LeastSquares/weighted", function(convex.LeastSquares(linear.Identity(weighted), vec{1, 2, -1})),
			byNormalEquations(mat.NewDiagDense(3, constant(3, 1)), vec{2, 1, -1})},
	}
}

// A base is a function for the rules of the calculus to act on.
type base[F constraints.Float] struct {
	name string
	f    convex.Function[[]F]
}

func bases[F constraints.Float]() []base[F] {
	s, c := space.Real[F](dim), narrow[F](offset)
	definite := mat.NewDense(dim, dim, vec{3, 1, 0, 0, 0, 1, 3, 1, 0, 0, 0, 1, 3, 1, 0, 0, 0, 1, 3, 1, 0, 0, 0, 1, 3})
	return []base[F]{
		{"norm", must(convex.Norm1[F](dim, 0.5))},
		{"simplex", convex.Indicator(must(convex.Simplex[F](dim, 1)))},
		{"cone", convex.Indicator(must(convex.SecondOrderCone[F](dim)))},
		{"logistic", must(convex.Logistic(narrow[F](labels)))},
		{"linear", must(convex.Linear(s, c))},
		{"squared norm", must(convex.SquaredNorm(s, 2))},
		{"quadratic", must(convex.Quadratic(dense[F](definite), c))},
	}
}

// rules applies every rule to a base. The twins restate each rule's optimality
// condition on the prox of the base, which has a twin of its own.
func rules[F constraints.Float](b base[F]) []entry {
	f, prox, c := b.f, view(b.f).prox, narrow[F](offset)
	huber := must(convex.Huber[F](dim, 1))
	both := func(gamma float64, x vec) vec {
		return append(prox(gamma, x[:dim]), view(huber).prox(gamma, x[dim:])...)
	}
	// K(x, y) = 3x + 4y has KK* = 25·I, and ignores the direction (4, −3).
	s := space.Real[F](dim)
	frame := linear.Adjoint(must(linear.Stack(must(linear.Scale(3, linear.Identity(s))), must(linear.Scale(4, linear.Identity(s))))))
	entries := []entry{
		{"Conjugate", function(convex.Conjugate(f)), moreau(prox)},
		{"Scale", function(convex.Scale(3, f)), func(gamma float64, x vec) vec { return prox(3*gamma, x) }},
		{"Translate", function(convex.Translate(f, c)), moreau(func(gamma float64, v vec) vec { return moreau(prox)(gamma, plus(v, -gamma, offset)) })},
		{"Tilt", function(convex.Tilt(f, c)), moreau(func(gamma float64, v vec) vec { return plus(moreau(prox)(gamma, plus(v, -1, offset)), 1, offset) })},
		{"AddSquaredNorm", function(convex.AddSquaredNorm(f, 2)), func(gamma float64, x vec) vec { return prox(1/(1/gamma+2), times(1/(1+2*gamma), x)) }},
		{"MoreauEnvelope", function(convex.MoreauEnvelope(f, 2)), byDescent(0.5, func(x vec) vec { return times(0.5, plus(x, -1, prox(2, x))) })},
		{"SeparableSum", function(convex.SeparableSum(f, huber)), both},
		{"BlockSum", function(convex.BlockSum(f, huber)), both},
		{"BlockSum/twice", function(convex.BlockSum(f, f)), func(gamma float64, x vec) vec { return append(prox(gamma, x[:dim]), prox(gamma, x[dim:])...) }},
		{"Compose/unitary", function(convex.Compose(f, must(linear.Scale(-3, linear.Identity(s))))), func(gamma float64, x vec) vec {
			return times(-1.0/3, prox(9*gamma, times(-3, x)))
		}},
		{"Compose", function(convex.Compose(f, frame)), func(gamma float64, x vec) vec {
			seen, unseen := prox(25*gamma, plus(times(3, x[:dim]), 4, x[dim:])), plus(times(4, x[:dim]), -3, x[dim:])
			return times(1.0/25, append(plus(times(3, seen), 4, unseen), plus(times(4, seen), -3, unseen)...))
		}},
	}
	for i := range entries {
		entries[i].name += "/" + b.name
	}
	return entries
}

func distances[F constraints.Float]() []entry {
	simplex := must(convex.Simplex[F](dim, 1))
	away := func(x vec) vec { return plus(x, -1, onSimplex(1, inf)(1, x)) }
	return []entry{
		{"Indicator", view(convex.Indicator(simplex)), onSimplex(1, inf)},
		{"SquaredDistance", function(convex.SquaredDistance(simplex)), func(gamma float64, x vec) vec { return plus(x, -gamma/(1+gamma), away(x)) }},
		{"Distance", function(convex.Distance(simplex)), func(gamma float64, x vec) vec {
			return plus(x, -min(1, gamma/floats.Norm(away(x), 2)), away(x))
		}},
	}
}

func sized[F constraints.Float](size float64) []entry {
	return append(sets[F](size), norms[F](size)...)
}

func overFloats[F constraints.Float]() []entry {
	entries := slices.Concat(sized[F](1), losses[F](), quadratics[F](), distances[F]())
	for _, b := range bases[F]() {
		entries = append(entries, rules(b)...)
	}
	return entries
}

func widths(double, single []entry) []entry {
	for i := range single {
		single[i].name += "/float32"
	}
	return append(double, single...)
}

// everything returns each function, set and rule, in both widths where it has them.
func everything() []entry {
	return slices.Concat(widths(overFloats[float64](), overFloats[float32]()), matrices(1), otherSpaces(), entrywise())
}
