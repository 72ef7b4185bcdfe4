# SOAP::Lite's client. Prints the outcome of each call as JSON. Arguments: address, schema's year, style, SOAP version.
use strict;
use utf8;
use JSON::PP;
use SOAP::Lite;

my ($address, $schema, $style, $version) = @ARGV;
SOAP::Lite->soapversion($version eq 'soap12' ? '1.2' : '1.1');
my $client = SOAP::Lite->new(proxy => $address);
$client->serializer->xmlschema($schema);
$style eq 'wrapped' ? $client->default_ns('urn:shop') : $client->ns('urn:shop');
$client->autotype(0) if $style ne 'rpcEncoded';

sub call {
    my ($name, @pairs) = @_;
    my @arguments;
    push @arguments, SOAP::Data->name(shift @pairs)->value(shift @pairs) while @pairs;
    my $reply = $client->call($name, @arguments);
    $reply->fault ? 'fault: ' . ($reply->faultstring // $reply->valueof('//Reason/Text')) : $reply->result;
}

# It sends other than ASCII as base64, which it can do only with types, and only in today's schema.
my $item = { id => 7, name => $style eq 'rpcEncoded' && $schema == 2001 ? 'Zoë' : 'Zoe' };
utf8::upgrade($item->{name});
my %outcomes = (add => call(add => a => 2, b => 3), item => call(echoItem => item => $item), fail => call('fail'));
if ($style eq 'rpcEncoded') {
    $outcomes{items} = call(echoItems => items => [$item, $item]);
    $outcomes{blessed} = call(echoItem => item => bless({ id => 7, name => undef }, 'Item'));
    $outcomes{any} = call(echoAny => value => { map => { 'in stock' => 15 }, mixed => [1, 'a'], none => [], nothing => undef });
}
sub UNIVERSAL::TO_JSON { ref $_[0] && "$_[0]" =~ /=ARRAY/ ? [@{ $_[0] }] : { %{ $_[0] } } }
print JSON::PP->new->ascii->convert_blessed->encode(\%outcomes);
