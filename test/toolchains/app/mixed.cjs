module.exports = { core: require('channel-factory'), memory: require('channel-factory/memory') };
