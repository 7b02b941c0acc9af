//go:build !race

// Package race tells tests whether the race detector is on.
package race

// Enabled is true under the race detector.
const Enabled = false
