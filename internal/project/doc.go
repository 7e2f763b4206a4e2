// Package project has only tests, of the module as a whole: its import order and its manual.
package project
