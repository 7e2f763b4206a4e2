package textfile

import "github.com/nehpe/nehpe/internal/memory"

// Room returns an *Error if the memory cannot hold so many more bytes.
func Room(bytes float64) error {
	if err := memory.Check(bytes); err != nil {
		return Errorf(0, 0, "the input is too large to hold: %v", err)
	}
	return nil
}

// Growth is [Room] for lists that grow as a file is read. It asks only when they have grown by a sixteenth.
type Growth struct{ checked int }

// Check takes the bytes that a copy of the lists would need, as they do when they grow.
func (g *Growth) Check(bytes int) error {
	if bytes < g.checked+g.checked/16 {
		return nil
	}
	g.checked = bytes
	return Room(float64(bytes))
}
