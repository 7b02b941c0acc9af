package diameter

// text is a DiameterIdentity from the configuration or from the wire.
type text interface{ ~string | ~[]byte }

// validIdentity accepts visible ASCII (RFC 6733 4.3.1), so that an admitted name is safe in a log or a
// metric label. A semicolon would end the name early in a Session-Id.
func validIdentity[T text](name T) bool {
	for i := range len(name) {
		if name[i] <= ' ' || name[i] > '~' || name[i] == ';' {
			return false
		}
	}
	return len(name) > 0 && len(name) <= maxIdentity
}

// sameIdentity ignores ASCII case alone: Unicode folding would let the Kelvin sign pass for a "k".
func sameIdentity[A, B text](a A, b B) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range len(a) {
		if lower(a[i]) != lower(b[i]) {
			return false
		}
	}
	return true
}

// fold returns the form of an identity that serves as a map key.
func fold(name string) string {
	for i := range len(name) {
		if lower(name[i]) != name[i] {
			return string(appendFolded(nil, name))
		}
	}
	return name
}

func appendFolded[T text](dst []byte, name T) []byte {
	for i := range len(name) {
		dst = append(dst, lower(name[i]))
	}
	return dst
}

func lower(c byte) byte {
	if 'A' <= c && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}
