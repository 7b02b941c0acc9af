//go:build linux && cgo && (amd64 || arm64)

package bridge

import (
	"encoding/binary"
	"reflect"
	"syscall"
	"testing"
	"unsafe"
)

const (
	regionSize = 64 << 10 // whole pages of any size, with room for the most APNs
	maxStruct  = 2048     // MMELCS_MAX_SIZE
)

// hostMemory lays a fuzzer's octets out as a host's structs. It keeps the host's side
// of the contract: a pointer is NULL or good for the length that goes with it. Each
// block ends where memory that cannot be touched begins.
type hostMemory struct {
	regions map[string][]byte
	// contents fills the outer struct under "", then "ue", "node" and "data".
	contents map[string][]byte
}

func newHostMemory(f testing.TB) *hostMemory {
	m := &hostMemory{regions: map[string][]byte{}}
	for _, name := range []string{"", "ue", "node", "apns", "data", "reference_cell", "yaml", "path"} {
		mapped, err := syscall.Mmap(-1, 0, 2*regionSize, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
		if err == nil {
			f.Cleanup(func() { _ = syscall.Munmap(mapped) })
			err = syscall.Mprotect(mapped[regionSize:], syscall.PROT_NONE)
		}
		if err != nil {
			f.Fatal(err)
		}
		m.regions[name] = mapped[:regionSize]
	}
	return m
}

// argumentFor returns the outer struct, as the type that a function takes.
func argumentFor[Struct, Result any](m *hostMemory, _ func(*Struct) Result) *Struct {
	return (*Struct)(m.place("", reflect.TypeFor[Struct]()))
}

func callWith[Struct, Result any](m *hostMemory, call func(*Struct) (Result, error)) (Result, error) {
	return call((*Struct)(m.place("", reflect.TypeFor[Struct]())))
}

// block returns size octets that start with content, at the end of a region.
func (m *hostMemory) block(region string, size int, content []byte) []byte {
	block := m.regions[region][regionSize-size:]
	clear(block)
	copy(block, content)
	return block
}

// place returns a struct that is as long as it claims, or NULL if it has no content.
func (m *hostMemory) place(name string, structure reflect.Type) unsafe.Pointer {
	content := m.contents[name]
	if len(content) < 4 {
		return nil
	}
	size := int(min(max(binary.NativeEndian.Uint32(content), 4), maxStruct))
	block := m.block(name, (size+7)&^7, content) // aligned, as a compiler would have it
	for field := range structure.Fields() {
		if int(field.Offset+field.Type.Size()) <= size {
			m.point(field, block[field.Offset:], block[:field.Offset])
		}
	}
	return unsafe.Pointer(&block[0])
}

// point makes a field's pointer good, unless it is NULL. A length that is over its limit
// stays, with nothing behind it.
func (m *hostMemory) point(field reflect.StructField, at, before []byte) {
	isBytes := field.Type.Kind() == reflect.Struct && field.Type.Field(0).Name == "data"
	if !isBytes && field.Type.Kind() != reflect.Pointer || binary.NativeEndian.Uint64(at) == 0 {
		return
	}
	var target unsafe.Pointer
	switch data := m.contents["data"]; {
	case isBytes:
		length := binary.NativeEndian.Uint64(at[8:])
		if length > maxBytes {
			length = 0
		} else {
			length = min(length, uint64(len(data)), regionSize)
			binary.NativeEndian.PutUint64(at[8:], length)
		}
		target = m.start(field.Name, int(length), data)
	case field.Name == "apns":
		count := binary.NativeEndian.Uint32(before[len(before)-4:])
		if count > maxAPNs {
			count = 0
		}
		target = m.start("apns", int(count)*int(field.Type.Elem().Size()), data)
	case field.Name == "path":
		target = m.start("path", 1, nil)
	case field.Name == "ue" || field.Name == "node":
		target = m.place(field.Name, field.Type.Elem())
	default:
		return // the library only writes it
	}
	binary.NativeEndian.PutUint64(at, uint64(uintptr(target)))
}

func (m *hostMemory) start(region string, size int, content []byte) unsafe.Pointer {
	m.block(region, size, content)
	return unsafe.Add(unsafe.Pointer(&m.regions[region][0]), regionSize-size)
}
