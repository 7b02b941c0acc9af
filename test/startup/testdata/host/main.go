// Command host imports lcs, and prints how many bytes were allocated before main.
package main

import (
	"fmt"
	"runtime"

	_ "github.com/mmelcs/mmelcs/lcs"
)

func main() {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	fmt.Println(memory.TotalAlloc)
}
