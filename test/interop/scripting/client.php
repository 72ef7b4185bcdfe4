<?php
// PHP's SoapClient. Prints the outcome of each call as JSON. Arguments: address, WSDL or '', style, SOAP version.
[, $address, $wsdl, $style, $version] = $argv;
$client = new SoapClient($wsdl ?: null, [
    'location' => $address, 'uri' => 'urn:shop', 'cache_wsdl' => WSDL_CACHE_NONE, 'features' => SOAP_SINGLE_ELEMENT_ARRAYS,
    'soap_version' => $version === 'soap12' ? SOAP_1_2 : SOAP_1_1, 'use' => $style === 'rpcEncoded' ? SOAP_ENCODED : SOAP_LITERAL,
]);

function call($name, $arguments = [])
{
    global $client, $style;
    try {
        if ($style !== 'wrapped') return $client->$name(...array_values($arguments));
        return $client->$name($arguments)->{"{$name}Result"};
    } catch (SoapFault $fault) {
        return "fault: $fault->faultstring";
    }
}

$item = (object) ['id' => 7, 'name' => 'Zoë'];
$outcomes = ['add' => call('add', ['a' => 2, 'b' => 3]), 'item' => call('echoItem', ['item' => $item]), 'fail' => call('fail')];
if ($style === 'rpcEncoded') {
    $outcomes['items'] = call('echoItems', ['items' => [$item, $item]]);
    $outcomes['itemAsArray'] = call('echoItem', ['item' => (array) $item]);
    $value = (object) ['map' => ['stock' => 15, 3 => null], 'mixed' => [1, 'a', [true]], 'none' => [], 'big' => 5000000000, 'price' => 1234567.89];
    $outcomes['any'] = call('echoAny', ['value' => $value]);
}
echo json_encode($outcomes);
