package draw

// A Form is a way of posing a problem.
type Form int

// The forms. An entropic problem is an inclusion on the simplex, with a geometry.
const (
	Euclidean Form = iota
	Entropic
	Composite
	Constrained
)

func (f Form) String() string {
	return [...]string{"inclusion", "entropic inclusion", "composite", "constrained"}[f]
}

// A Shape says which terms a problem has, which decides whether a method applies.
type Shape struct {
	Form Form
	// Forward, Smooth, Backward and Outer are the terms of that name. A
	// constrained problem has Backward for g and Outer for f.
	Forward, Smooth, Backward, Outer Kind
	// Undeclared withholds the moduli of the evaluated terms.
	Undeclared bool
	// Maps counts the general linear maps: K, or C and then D. The others are ±I.
	Maps int
	// Irregular takes plain entropy in place of shifted.
	Irregular bool
	// Primal and Dual are the sets of a composite problem's Geometry and DualGeometry. The term on
	// such a side follows from its set, and has no Kind. Undeclared withholds the Norm too.
	Primal, Dual Set
}

// A Set is where an entropy confines one side of a composite problem.
type Set int

// The sets. A side on the Whole space has no geometry.
const (
	Whole Set = iota
	Simplex
	Orthant
)

// Mirrored reports whether the shape is that of a composite problem with a geometry.
func (s Shape) Mirrored() bool { return s.Primal != Whole || s.Dual != Whole }

// Game returns the shape of a matrix game, with a shifted entropy for each player.
func Game() Shape { return Shape{Form: Composite, Maps: 1, Primal: Simplex, Dual: Simplex} }

// Shapes returns every shape. The forms alternate, so that a few from the start
// of the list are already a fair sample.
func Shapes() []Shape {
	return []Shape{
		{Forward: Affine},
		{Form: Composite, Backward: Quadratic, Outer: Nonsmooth},
		{Form: Constrained, Backward: Nonsmooth, Outer: Quadratic},
		{Smooth: Quadratic},
		{Form: Entropic, Forward: Affine},
		{Forward: Affine, Backward: Cone},
		{Backward: Affine},
		{Form: Composite, Smooth: Quadratic, Backward: Nonsmooth, Outer: Nonsmooth, Maps: 1},
		{Form: Entropic, Smooth: Quadratic},
		{Smooth: Quadratic, Backward: Nonsmooth},
		{Form: Constrained, Backward: Nonsmooth, Outer: Quadratic, Maps: 1},
		{Forward: Affine, Backward: Cone, Undeclared: true},
		{Form: Composite, Backward: Nonsmooth, Outer: Quadratic, Maps: 1},
		{Form: Entropic, Forward: Affine, Irregular: true, Undeclared: true},
		{Smooth: Huber, Backward: Nonsmooth, Undeclared: true},
		{Backward: Nonsmooth},
		{Form: Composite, Smooth: Quadratic, Backward: Cone, Outer: Nonsmooth},
		{Forward: Affine, Smooth: Quadratic, Backward: Nonsmooth},
		{Form: Entropic, Smooth: Quadratic, Irregular: true},
		{Form: Constrained, Backward: Quadratic, Outer: Nonsmooth, Maps: 2},
		{Forward: Nonlinear, Backward: Affine},
		{Form: Composite, Backward: Affine, Outer: Affine},
		{Form: Entropic, Forward: Nonlinear, Smooth: Quadratic, Undeclared: true},
		{Smooth: Huber, Backward: Cone},
		{Form: Composite, Smooth: Huber, Outer: Cone, Maps: 1, Undeclared: true},
		{Form: Entropic, Smooth: Huber, Undeclared: true},
		{Form: Constrained, Backward: Nonsmooth, Outer: Nonsmooth, Maps: 2},
		{Forward: Nonlinear, Smooth: Huber, Undeclared: true},
		{Form: Entropic, Forward: Affine, Irregular: true},
		Game(),
		{Form: Composite, Maps: 1, Primal: Orthant, Outer: Quadratic, Irregular: true},
		{Form: Composite, Maps: 1, Primal: Simplex, Dual: Simplex, Irregular: true, Undeclared: true},
		{Form: Composite, Maps: 1, Backward: Nonsmooth, Dual: Orthant, Undeclared: true},
		{Form: Composite, Maps: 1, Smooth: Quadratic, Primal: Simplex, Outer: Nonsmooth},
		{Form: Composite, Maps: 1, Smooth: Quadratic, Primal: Orthant, Dual: Simplex},
		{Form: Composite, Smooth: Quadratic, Outer: Nonsmooth, Maps: 1},
	}
}
