package verify

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/nehpe/nehpe/verify/internal/draw"
)

// A condition is a way in which a trial departs from those of the survey, which
// are short runs of one instance at a time, in float64 and a few dimensions.
type condition int

const (
	ordinary condition = iota
	fromZero
	inDozens
	inHundreds
	inFloat32
	interleaved
	inLongRun
	conditionCount
)

var conditions = [conditionCount]struct {
	name string
	// problems is how many it runs at least. It runs one of each form that the method
	// accepts, and with everyShape one of each shape.
	problems   int
	everyShape bool
	// The dimension is drawn from this range.
	least, most int
}{
	fromZero:    {"zero start", 6, true, 2, largestDimension},
	inDozens:    {"dozens of dimensions", 4, false, 24, 48},
	inHundreds:  {"hundreds of dimensions", 2, false, 200, 260},
	inFloat32:   {"float32", 8, true, 2, largestDimension},
	interleaved: {"two instances interleaved", 6, true, 2, largestDimension},
	inLongRun:   {"long run", 3, false, largestDimension - 1, largestDimension},
}

func (c condition) large() bool { return c == inDozens || c == inHundreds }

// circumstance names the recipe's condition, for a failure.
func (r *recipe) circumstance() string {
	switch {
	case r.large():
		return fmt.Sprintf("%d dimensions", r.dim)
	case r.condition.large(): // it has shrunk to an ordinary problem
		return ""
	}
	return conditions[r.condition].name
}

// extend tries the shapes that the survey found acceptable in each condition.
func (k *kit) extend(ctx context.Context) error {
	for c := fromZero; c < conditionCount && !k.failed(); c++ {
		// A Scale that is too large spoils runs in float32, which would take the blame.
		if c == inFloat32 {
			if err := k.checkScale(ctx); err != nil || k.failed() {
				return err
			}
		}
		cover, before := k.cover, k.report.Steps
		if c == inLongRun {
			cover = k.coverLongRuns
		}
		problems, err := cover(ctx, c)
		if err != nil {
			return err
		}
		k.report.Conditions = append(k.report.Conditions, Coverage{Condition: conditions[c].name, Problems: problems, Steps: k.report.Steps - before})
	}
	return nil
}

// cover returns the number of problems that it ran in the condition. It draws
// again for each one that the constructor refuses.
func (k *kit) cover(ctx context.Context, c condition) (problems int, err error) {
	shapes, forms := k.shuffledShapes()
	wanted := max(conditions[c].problems, forms)
	if conditions[c].everyShape {
		wanted = max(wanted, len(shapes))
	}
	offset := k.random.IntN(len(corners))
	for draws := 0; problems < wanted && draws < refusals*wanted; draws++ {
		r := k.newRecipe(c, shapes[draws%len(shapes)], problems)
		if problems > 0 { // the first is tame, and so cannot be trivial
			r.corner = corners[(offset+draws+draws/len(shapes))%len(corners)]
		} else if draws%2 == 1 { // unless the constructor refuses those
			r.corner = corners[draws/2%len(corners)]
		}
		accepted, err := k.try(ctx, &r, r.tape.Record(k.random))
		if accepted {
			problems++
		}
		if err != nil || k.failed() {
			return problems, cmp.Or(err, k.shrink(ctx, r))
		}
		if accepted && c != inFloat32 && c != interleaved {
			k.tried = append(k.tried, r)
		}
	}
	return problems, nil
}

// newRecipe gives each turn one schedule beside the plain one.
func (k *kit) newRecipe(c condition, shape draw.Shape, turn int) recipe {
	least, most, served := conditions[c].least, conditions[c].most, k.servedSchedules()
	r := recipe{shape: shape, condition: c, dim: least + k.random.IntN(most-least+1), turn: k.report.Problems + turn}
	if c == inHundreds && shape.Form >= draw.Composite { // it has two or three blocks of this size
		r.dim = 2 * r.dim / 3
	}
	r.only = served[(int(k.report.Seed%uint64(len(served)))+int(c)+turn)%len(served)]
	return r
}

// shuffledShapes returns the accepted shapes, one of each form first, and the
// number of forms.
func (k *kit) shuffledShapes() (shapes []draw.Shape, forms int) {
	var first, rest []draw.Shape
	for _, i := range k.random.Perm(len(k.accepted)) {
		if shape := k.accepted[i]; slices.ContainsFunc(first, func(s draw.Shape) bool { return s.Form == shape.Form }) {
			rest = append(rest, shape)
		} else {
			first = append(first, shape)
		}
	}
	return append(first, rest...), len(first)
}
