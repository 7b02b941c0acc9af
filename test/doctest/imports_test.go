package doctest

import (
	"os/exec"
	"strings"
	"testing"
)

func TestLCSLinksNothingOptional(t *testing.T) {
	output, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "../../lcs").Output()
	if err != nil || !strings.Contains(string(output), "mmelcs/fsm\n") {
		t.Fatalf("go list: %v\n%s", err, output)
	}
	for _, optional := range []string{"prometheus", "bbolt", "gopacket", "yaml", "free5gc", "logrus", "mmelcs/lcstest", "mmelcs/amf", "mmelcs/internal/wire/sbi"} {
		if strings.Contains(string(output), optional) {
			t.Errorf("importing lcs links %s", optional)
		}
	}
}
