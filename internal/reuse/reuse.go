// Package reuse lets a ready solver run one instance many times without the engine allocating.
package reuse

// An Instance is a framework.Instance whose runs share their storage. Its setting is read
// once, so that must never change, and a result's vectors last only until the next run.
type Instance interface{ Kept() *Storage }

// A Storage holds what the engine keeps between runs. The zero value is ready.
type Storage struct{ Run any }

// Kept makes any instance that embeds a Storage an [Instance].
func (s *Storage) Kept() *Storage { return s }
