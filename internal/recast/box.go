package recast

import (
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/operator"
)

// BoxInclusion returns an operator.Inclusion of any vector type on boxed vectors.
//
//go:noinline
func BoxInclusion(inclusion any) operator.Inclusion[boxed.Vector] {
	form, _ := boxed.Problem(inclusion)
	return form.(operator.Inclusion[boxed.Vector])
}

// BoxOperator returns t on boxed vectors.
//
//go:noinline
func BoxOperator[V any](t operator.Operator[V]) operator.Operator[boxed.Vector] {
	return BoxInclusion(operator.Inclusion[V]{Backward: t}).Backward
}

// BoxInstance keeps nil as nil. Of the instance's S it keeps only the modulus: a run is
// held to the whole of its problem's T.
func BoxInstance[Z any](inner framework.Instance[Z]) framework.Instance[boxed.Vector] {
	if inner == nil {
		return nil
	}
	lens := boxed.Lens[boxed.Vector, Z]{Open: boxed.Box[Z], Slot: func() func(boxed.Vector) Z { return boxed.Open[Z] }}
	return Instance(inner, lens, func(own *framework.Setting[Z]) framework.Setting[boxed.Vector] {
		setting := Setting(own, boxed.Space(own.Geometry.Space), lens)
		setting.Operator, setting.StrongModulus = BoxOperator(own.Operator), own.StrongModulus
		return setting
	})
}
