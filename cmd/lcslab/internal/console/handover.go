package console

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

var (
	domainName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,63}(\.[A-Za-z0-9_-]{1,63})*$`)
	uuid       = regexp.MustCompile(`^[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}$`)
	e164       = regexp.MustCompile(`^\+?[0-9]{1,15}$`)
)

// targets are the nodes that a UE can be handed to. read gets as many words as follow the first in form.
var targets = []struct {
	form string
	kind location.NodeKind
	read func(node *location.Node, args []string) error
}{
	{"mme NAME REALM", location.NodeMME, readDiameterIdentity},
	{"sgsn NUMBER", location.NodeSGSN, readNumber},
	{"msc NUMBER", location.NodeMSC, readNumber},
	{"1xrtt HEX", location.Node1xRTT, readReferenceCell},
	{"hrpd", location.NodeHRPD, func(*location.Node, []string) error { return nil }},
	{"amf UUID", location.NodeAMF, readInstanceID},
}

func targetForms() string {
	var forms []string
	for _, target := range targets {
		forms = append(forms, target.form)
	}
	return strings.Join(forms, " | ")
}

func (c *Console) handOver(ue *lcstest.UE, args []string) error {
	target, err := parseTarget(args)
	switch {
	case err != nil:
		return err
	case c.inCall[ue]:
		delete(c.inCall, ue)
		ue.HandOverEmergency(target)
	default:
		ue.MoveAway(target)
	}
	return nil
}

func parseTarget(words []string) (location.Node, error) {
	for _, target := range targets {
		if form := strings.Fields(target.form); len(words) == len(form) && strings.EqualFold(words[0], form[0]) {
			node := location.Node{Kind: target.kind}
			err := target.read(&node, words[1:])
			return node, err
		}
	}
	return location.Node{}, fmt.Errorf("want the target as %s", targetForms())
}

func readDiameterIdentity(node *location.Node, args []string) error {
	for _, name := range args {
		if len(name) > 255 || !domainName.MatchString(name) {
			return fmt.Errorf("%.40q is not a domain name", name)
		}
	}
	node.Name, node.Realm = args[0], args[1]
	return nil
}

func readNumber(node *location.Node, args []string) (err error) {
	node.Number, err = parseNumber(args[0])
	return err
}

func parseNumber(word string) (location.MSISDN, error) {
	if !e164.MatchString(word) {
		return "", errors.New("the number must have 1 to 15 digits")
	}
	return location.MSISDN(strings.TrimPrefix(word, "+")), nil
}

func readReferenceCell(node *location.Node, args []string) (err error) {
	if node.ReferenceCell, err = lab.ParseHex(args[0]); err != nil {
		return fmt.Errorf("the reference cell: %w", err)
	}
	return nil
}

func readInstanceID(node *location.Node, args []string) error {
	if !uuid.MatchString(args[0]) {
		return errors.New("the AMF needs a UUID, such as 4947a69a-f61b-4bc1-b9da-47c9c5d14b64")
	}
	node.Name = args[0]
	return nil
}
