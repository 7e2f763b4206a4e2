package sparse

import "slices"

// Renumber returns the distinct values of indices in rising order, and the place of each index
// among them. The indices are not negative. Its memory follows their number, not the largest.
func Renumber[I int | int32](indices []I) (used []I, places []int32) {
	places = make([]int32, len(indices))
	if len(indices) == 0 {
		return nil, places
	}
	largest := int(slices.Max(indices))
	if largest/2 >= len(indices) {
		used = slices.Clone(indices)
		slices.Sort(used)
		used = slices.Compact(used)
		for k, index := range indices {
			place, _ := slices.BinarySearch(used, index)
			places[k] = int32(place)
		}
		return used, places
	}
	placeOf := make([]int32, largest+1)
	for _, index := range indices {
		placeOf[index] = 1
	}
	for index, isUsed := range placeOf {
		if isUsed == 1 {
			placeOf[index], used = int32(len(used)), append(used, I(index))
		}
	}
	for k, index := range indices {
		places[k] = placeOf[index]
	}
	return used, places
}
