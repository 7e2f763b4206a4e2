package structure

import "github.com/nehpe/nehpe/space"

// A View turns functions of a space's vectors into functions of their coordinates. It
// holds the vectors that they are loaded into, each allocated when first used.
type View[V any] struct {
	Space     space.Space[V]
	vectors   [4]V
	allocated [4]bool
}

// Load returns the view's i-th vector, set to the coordinates x unless they are nil.
//
//go:noinline
func Load[V any](w *View[V], i int, x []float64) V {
	if !w.allocated[i] {
		w.vectors[i], w.allocated[i] = w.Space.New(), true
	}
	if x != nil {
		w.Space.SetCoordinates(w.vectors[i], x)
	}
	return w.vectors[i]
}

// Mapping returns f on coordinates, or nil if f is.
//
//go:noinline
func Mapping[V any](w *View[V], f func(dst, x V)) func(dst, x []float64) {
	if f == nil {
		return nil
	}
	return func(dst, x []float64) {
		image := Load(w, 1, nil)
		f(image, Load(w, 0, x))
		w.Space.Coordinates(dst, image)
	}
}

// Scalar returns f on coordinates, or nil if f is.
//
//go:noinline
func Scalar[V any](w *View[V], f func(x V) float64) func(x []float64) float64 {
	if f == nil {
		return nil
	}
	return func(x []float64) float64 { return f(Load(w, 0, x)) }
}
