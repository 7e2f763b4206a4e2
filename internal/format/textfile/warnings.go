package textfile

import (
	"fmt"
	"slices"
)

// Warnings keeps the first warning of each kind. Adding to a copy leaves the original as it is.
type Warnings struct {
	List    []string
	formats []string
}

// Add records a warning, unless one had the same format.
func (w *Warnings) Add(line int, format string, args ...any) {
	if !slices.Contains(w.formats, format) {
		w.formats = append(w.formats, format)
		w.List = append(w.List, fmt.Sprintf("line %d: ", line)+fmt.Sprintf(format, args...))
	}
}
