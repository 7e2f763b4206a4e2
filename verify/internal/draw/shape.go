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
}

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
	}
}
