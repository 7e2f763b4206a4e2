//go:build !unix

package main

// withoutBlocking is no flag where opening a pipe does not wait for a reader.
const withoutBlocking = 0
