package bregman

import (
	"errors"

	"github.com/nehpe/nehpe/space"
)

// Restricted returns the [Euclidean] geometry with Z a closed convex set, so
// that its mirror step is a projected step. project sets dst, which is not v, to
// the point of Z nearest v. contains reports whether z is in Z, and must accept
// every projection, rounding included.
func Restricted[V any](s space.Space[V], project func(dst, v V), contains func(z V) bool) (Geometry[V], error) {
	if s == nil || project == nil || contains == nil {
		return Geometry[V]{}, errors.New("bregman: restricted: a space, a projection and a membership test are all needed")
	}
	center, unprojected := s.New(), s.New()
	project(center, unprojected)
	if space.CheckFinite(s, center) != nil || !contains(center) {
		return Geometry[V]{}, errors.New("bregman: restricted: the projection of the origin is not in the set")
	}
	g := Euclidean(s)
	g.Contains = contains
	g.Center = func(dst V) { s.Copy(dst, center) }
	g.MirrorStep = func(dst, from, v V) {
		s.Combine(unprojected, 1, from, -1, v)
		project(dst, unprojected)
	}
	return g, nil
}
