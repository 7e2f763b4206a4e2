//go:build !amd64 || purego

package kernel

// Lanes returns the widest vector, in float64s, that the assembly may use.
func Lanes() int { return Portable }
