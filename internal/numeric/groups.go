package numeric

import "fmt"

// Groups number the coordinates of a vector by the group that each is in, from 0 up to less
// than their count. Nil groups have one coordinate each.

// AppendGroups appends those of a block of n coordinates to the groups of the blocks before it.
// Unless the block is divided, it is one group.
func AppendGroups(before []int, n int, divided bool, groups []int) []int {
	offset := len(before)
	for i := range n {
		switch {
		case !divided:
			before = append(before, offset)
		case groups == nil:
			before = append(before, offset+i)
		default:
			before = append(before, offset+groups[i])
		}
	}
	return before
}

// CheckGroups reports why groups are not those of n coordinates.
func CheckGroups(groups []int, n int) error {
	if groups != nil && len(groups) != n {
		return fmt.Errorf("there are %d Groups for %d coordinates", len(groups), n)
	}
	for i, group := range groups {
		if group < 0 || group >= n {
			return fmt.Errorf("entry %d of the Groups is %d, which is not in [0, %d)", i, group, n)
		}
	}
	return nil
}
