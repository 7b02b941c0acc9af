package gsm7

const (
	escape         = 0x1b
	carriageReturn = 0x0d
)

// basic is the default alphabet in septet order (TS 23.038 6.2.1). The escape
// septet holds a space, which is how it shows when nothing valid follows it.
var basic = [128]rune([]rune("@£$¥èéùìòÇ\nØø\rÅå" + "Δ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ" +
	" !\"#¤%&'()*+,-./" + "0123456789:;<=>?" +
	"¡ABCDEFGHIJKLMNO" + "PQRSTUVWXYZÄÖÑÜ§" +
	"¿abcdefghijklmno" + "pqrstuvwxyzäöñüà"))

// extension holds the characters that follow an escape (TS 23.038 6.2.1.1).
var extension = [...]struct {
	septet byte
	char   rune
}{
	{0x0a, '\f'}, {0x14, '^'}, {0x28, '{'}, {0x29, '}'}, {0x2f, '\\'},
	{0x3c, '['}, {0x3d, '~'}, {0x3e, ']'}, {0x40, '|'}, {0x65, '€'},
}

// lookup returns the septet of r and how many septets r takes: 2 if an escape
// must come first, 0 if the alphabet lacks it.
func lookup(r rune) (septet byte, width int) {
	if int(r) < len(basic) && basic[r] == r {
		return byte(r), 1
	}
	for i, char := range &basic {
		if char == r {
			return byte(i), 1
		}
	}
	for _, e := range &extension {
		if e.char == r {
			return e.septet, 2
		}
	}
	return 0, 0
}

// escaped returns the character of a septet that follows an escape. One that
// the extension table lacks shows as its basic character.
func escaped(septet byte) rune {
	for _, e := range &extension {
		if e.septet == septet {
			return e.char
		}
	}
	return basic[septet]
}
