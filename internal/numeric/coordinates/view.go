package coordinates

import "github.com/nehpe/nehpe/space"

// A View passes between one vector and its coordinates, and copies nothing where the two are
// the same. What a method returns is lent until the next call.
type View[V any] struct {
	space  space.Space[V]
	plain  bool
	buffer []float64
	vector *V
}

// NewView returns a view of the vectors of s.
//
//go:noinline
func NewView[V any](s space.Space[V]) *View[V] {
	return &View[V]{space: s, plain: IsPlain(s, s.Dim())}
}

// Room returns a place for the coordinates that Write will give to x.
func (v *View[V]) Room(x V) []float64 {
	if v.plain {
		return *any(&x).(*[]float64)
	}
	if v.buffer == nil {
		v.buffer = make([]float64, v.space.Dim())
	}
	return v.buffer
}

// Write sets dst to the coordinates in its Room.
func (v *View[V]) Write(dst V, room []float64) {
	if !v.plain {
		v.space.SetCoordinates(dst, room)
	}
}

// Read returns the coordinates of x.
func (v *View[V]) Read(x V) []float64 {
	room := v.Room(x)
	if !v.plain {
		v.space.Coordinates(room, x)
	}
	return room
}

// Vector returns the vector with the given coordinates.
func (v *View[V]) Vector(coordinates []float64) V {
	if v.plain {
		return *any(&coordinates).(*V)
	}
	if v.vector == nil {
		v.vector = new(v.space.New())
	}
	v.space.SetCoordinates(*v.vector, coordinates)
	return *v.vector
}

// Store sets dst to the coordinates of x, which Vector returned for dst.
func (v *View[V]) Store(dst []float64, x V) {
	if !v.plain {
		v.space.Coordinates(dst, x)
	}
}
